package dev.whorl.pipeline.container;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.storage.Storage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The files under {@code summaries/}, which only a remote storage has. Any of them may be lost,
 * damaged or stale at any time: the containers themselves then serve. They are named as containers
 * are.
 */
public final class Summaries {
  static final String FOLDER = "summaries";

  /** Each may take 8 MiB. */
  public static final int READS_IN_FLIGHT = 3;

  /** Every backup leaves a small one. They are merged when there are many. */
  private static final int MANY_SMALL = 8;

  /** What was read of one: the containers that it lists, and their outlines if any was wanted. */
  public record Read(
      ContainerId name, List<ContainerId> listed, long bytes, List<Outline> outlines) {}

  private final Storage storage;
  private final Containers containers;

  Summaries(Storage storage, Containers containers) {
    this.storage = storage;
    this.containers = containers;
  }

  /** Call it before listing the containers, so that those include all that these describe. */
  public List<ContainerId> list() {
    return storage.isRemote() ? ContainerId.parseAll(storage.list(FOLDER)) : List.of();
  }

  /**
   * Reads summaries, several at once.
   *
   * @param wanted may be asked on any thread; with null, all are read whole without a look at their
   *     lists
   */
  public void read(
      List<ContainerId> names, @Nullable Predicate<ContainerId> wanted, Consumer<Read> taker) {
    Fanout.forEach(
        Math.min(READS_IN_FLIGHT, storage.requestsInFlight()),
        names,
        name -> read(name, wanted),
        taker);
  }

  private Read read(ContainerId name, @Nullable Predicate<ContainerId> wanted) {
    String file = fileOf(name);
    try {
      List<ContainerId> listed = List.of();
      long bytes = 0;
      if (wanted != null) {
        ByteBuffer front = ByteBuffer.allocate(Summary.FRONT_BYTES);
        storage.readFront(file, front);
        List<Summary.Entry> entries = Summary.entries(front.flip(), file);
        listed = entries.stream().map(Summary.Entry::id).toList();
        bytes = entries.stream().mapToLong(Summary.Entry::manifestBytes).sum();
      }
      boolean whole = wanted == null || listed.stream().anyMatch(wanted);
      return new Read(
          name,
          listed,
          bytes,
          whole
              ? Summary.decode(ByteBuffer.wrap(storage.readAll(file, Summary.MAX_BYTES)), file)
              : List.of());
    } catch (DamagedException | ForeignFileException _) {
      return new Read(name, List.of(), 0, List.of());
    }
  }

  /** Stores containers, and their outlines in summaries. Many threads may share it. */
  public final class Writer {
    private List<Outline> outlines = new ArrayList<>();
    private int bytes;

    /** As {@link Storage#put}, for a container. */
    public void put(String name, ByteBuffer file) {
      storage.put(name, file);
      if (storage.isRemote()) {
        ContainerId id =
            Objects.requireNonNull(ContainerId.parse(name.substring(name.indexOf('/') + 1)));
        ByteBuffer whole = file.slice();
        Head head = containers.head(id, whole);
        add(Outline.of(head, whole, whole.duplicate().position((int) head.manifestStart())));
      }
    }

    private synchronized void add(Outline outline) {
      outlines.add(outline);
      bytes += outline.bytes();
      if (bytes >= Summary.TARGET_BYTES || outlines.size() == Summary.MAX_OUTLINES) {
        flush();
      }
    }

    public synchronized void flush() {
      if (!outlines.isEmpty()) {
        storage.put(fileOf(ContainerId.random()), Summary.encode(outlines));
        outlines = new ArrayList<>();
        bytes = 0;
      }
    }
  }

  public Writer writer() {
    return new Writer();
  }

  /**
   * Replaces the summaries that are small or mostly outdated, and covers the containers that none
   * does.
   *
   * @param spared containers whose writer is still to summarise them
   */
  public void tidy(Set<ContainerId> spared) {
    if (!storage.isRemote()) {
      return;
    }
    List<ContainerId> names = list();
    Set<ContainerId> uncovered = new LinkedHashSet<>(containers.list());
    List<Read> small = new ArrayList<>();
    List<String> outdated = new ArrayList<>();
    Fanout.forEach(
        storage.requestsInFlight(),
        names,
        name -> read(name, _ -> false),
        summary -> {
          if (2 * summary.listed.stream().filter(uncovered::contains).count()
              <= summary.listed.size()) {
            outdated.add(fileOf(summary.name));
          } else if (summary.bytes < Summary.TARGET_BYTES / 4
              && summary.listed.size() < Summary.MAX_OUTLINES / 4) {
            small.add(summary);
          } else {
            summary.listed.forEach(uncovered::remove);
          }
        });
    for (Read summary : small) {
      if (small.size() >= MANY_SMALL) {
        outdated.add(fileOf(summary.name));
      } else {
        summary.listed.forEach(uncovered::remove);
      }
    }
    uncovered.removeAll(spared);
    Writer writer = writer();
    containers.outlines(uncovered, (outline, _) -> writer.add(outline), (_, _) -> {});
    writer.flush();
    storage.delete(outdated);
  }

  private static String fileOf(ContainerId name) {
    return FOLDER + "/" + name.name();
  }
}
