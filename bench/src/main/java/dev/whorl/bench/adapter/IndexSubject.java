package dev.whorl.bench.adapter;

import dev.whorl.bench.result.Role;
import dev.whorl.bench.result.Subject;
import dev.whorl.index.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * An index that can be measured.
 *
 * @param mapped whether it works only through the page cache, and so cannot keep to a memory bound
 */
public record IndexSubject(String name, Role role, String note, boolean mapped, Opener opener)
    implements Subject {
  /** Opens the index in a folder, or creates it there. */
  @FunctionalInterface
  public interface Opener {
    IndexUnderTest open(Setup setup) throws IOException;
  }

  /** Every store of Whorl, then the peers, then the floor. */
  public static List<IndexSubject> all() {
    List<IndexSubject> all = new ArrayList<>();
    for (Store store : EnumSet.complementOf(EnumSet.of(Store.AUTO))) {
      all.add(
          new IndexSubject(
              "whorl-" + store.name().toLowerCase(Locale.ROOT),
              Role.OURS,
              "grows from empty",
              store != Store.SSD && store != Store.HDD,
              setup -> new WhorlAdapter(setup, store)));
    }
    all.add(
        new IndexSubject(
            "chronicle",
            Role.PEER,
            "Chronicle Map, persisted, sized in advance, constant key and value sizes",
            true,
            ChronicleAdapter::new));
    all.add(
        new IndexSubject(
            "lmdb",
            Role.PEER,
            "LMDB, writable map, one transaction a thread",
            true,
            LmdbAdapter::new));
    all.add(
        new IndexSubject(
            "rocksdb",
            Role.PEER,
            "RocksDB, Bloom filters, a write-ahead log only for frequent syncs, compacted before reads",
            false,
            RocksAdapter::new));
    all.add(
        new IndexSubject(
            "floor",
            Role.FLOOR,
            "a bare mapped table and log: no checksum, growth or locked reads",
            true,
            FloorAdapter::new));
    return all;
  }

  /** The stores of the last release. They are apart from the others, since they need a build. */
  private static Stream<IndexSubject> released() {
    return Stream.of(Store.PM, Store.SSD, Store.HDD)
        .map(
            store ->
                new IndexSubject(
                    Release.VERSION + "-" + store.name().toLowerCase(Locale.ROOT),
                    Role.RELEASE,
                    "the last release; grows from empty",
                    store == Store.PM,
                    setup -> {
                      Release.requireLoaded();
                      return new WhorlAdapter(setup, store);
                    }));
  }

  /** The subject of that name. */
  public static IndexSubject named(String name) {
    List<IndexSubject> known = Stream.concat(all().stream(), released()).toList();
    return known.stream()
        .filter(subject -> subject.name.equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "no subject '"
                        + name
                        + "'. Choose from "
                        + known.stream().map(IndexSubject::name).toList()));
  }

  /** Whether it opens as a {@link ServerIndex}: all do but the mapped peers and the floor. */
  public boolean servesRequests() {
    return !mapped || role == Role.OURS || role == Role.RELEASE;
  }

  /** Opens the index, and makes its folder if need be. */
  public IndexUnderTest open(Setup setup) throws IOException {
    Files.createDirectories(setup.directory());
    return opener.open(setup);
  }
}
