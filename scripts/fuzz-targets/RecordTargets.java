package dev.whorl.fuzz;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.fuzz.Fuzz.Target;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import dev.whorl.pipeline.restore.Acl;
import dev.whorl.pipeline.snapshot.SnapshotRoot;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.tar.TarSplitter;
import dev.whorl.pipeline.tar.Weaver;
import dev.whorl.pipeline.tree.ListingReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** The records that a hash or a cipher guards, so that no change of a file would reach them. */
final class RecordTargets {
  private static final String NAME = "the input";

  private RecordTargets() {}

  static void addTo(Map<String, Callable<Target>> targets) {
    targets.put("listing", RecordTargets::listing);
    targets.put("snapshot", RecordTargets::snapshot);
    targets.put("recipe", RecordTargets::recipe);
    targets.put("key", RecordTargets::key);
    targets.put("acl", RecordTargets::acl);
    targets.put("tar", RecordTargets::tar);
    targets.put("tar-skeleton", RecordTargets::skeleton);
  }

  private static ContentStore sample() throws Exception {
    Samples.repository(Path.of("sample"));
    return ContentStore.open(Disk.local(), Path.of("sample"), ContentOptions.defaults());
  }

  private static SnapshotRoot rootOf(ContentStore store) {
    return new Snapshots(store).find("latest").root();
  }

  private static Target listing() throws Exception {
    try (ContentStore store = sample()) {
      byte[] top = store.read(rootOf(store).tree().root().content()).readAllBytes();
      Content files = new ListingReader(new ByteArrayInputStream(top)).next().content();
      return new Target(
          List.of(top, store.read(files).readAllBytes()),
          input -> {
            ListingReader reader = new ListingReader(new ByteArrayInputStream(input));
            for (var entry = reader.next(); entry != null; entry = reader.next()) {
              Fuzz.require(entry.status().size() >= 0, "a negative size");
            }
          });
    }
  }

  private static Target snapshot() throws Exception {
    Hidden encode = Hidden.of("pipeline.snapshot.SnapshotRoot", "encode", 0);
    Hidden decode = Hidden.of("pipeline.snapshot.SnapshotRoot", "decode", 2);
    try (ContentStore store = sample()) {
      return new Target(
          List.of((byte[]) encode.callOn(rootOf(store))),
          input -> ((SnapshotRoot) decode.call(ByteBuffer.wrap(input), NAME)).absolutePaths());
    }
  }

  /** An input is a reference's depth and size, and then the recipe that it leads to. */
  private static Target recipe() throws Exception {
    int head = 1 + Long.BYTES;
    byte[] noise = Samples.noise(100_000);
    Content file;
    byte[] seed;
    try (ContentStore store =
            ContentStore.create(Disk.local(), Path.of("sample"), ContentOptions.defaults());
        ContentWriter writer = store.writer()) {
      file = store(writer, noise);
      byte[] reference = encoded(file);
      byte[] entry = Arrays.copyOfRange(reference, head - 1, reference.length);
      entry[0] = (byte) (reference[0] & 15);
      byte[] recipe = store.read(Content.readFrom(ByteBuffer.wrap(entry), NAME)).readAllBytes();
      seed = ByteBuffer.allocate(head + recipe.length).put(reference, 0, head).put(recipe).array();
    }
    FolderTargets.Folder folder = FolderTargets.Folder.of(Path.of("sample"));
    return new Target(
        List.of(seed),
        input -> {
          if (input.length <= head) {
            return;
          }
          folder.restore();
          try (ContentStore store =
                  ContentStore.open(Disk.local(), folder.path(), ContentOptions.defaults());
              ContentWriter writer = store.writer()) {
            byte[] entry = encoded(store(writer, Arrays.copyOfRange(input, head, input.length)));
            ByteBuffer reference =
                ByteBuffer.allocate(head + entry.length)
                    .put((byte) (input[0] & 0xf0 | entry[0] & 15))
                    .put(input, 1, Long.BYTES)
                    .put(entry, 1, entry.length - 1);
            Content content = Content.readFrom(reference.flip(), NAME);
            try (InputStream in = store.read(content)) {
              Fuzz.require(in.readAllBytes().length == content.size(), "a wrong length");
            }
          }
        });
  }

  private static Content store(ContentWriter writer, byte[] bytes) {
    ContentWriter.Builder builder = writer.metadata();
    builder.write(bytes, 0, bytes.length);
    Content content = builder.finish();
    writer.flush();
    return content;
  }

  private static byte[] encoded(Content content) {
    ByteBuffer out = ByteBuffer.allocate(content.encodedBytes()).order(ByteOrder.LITTLE_ENDIAN);
    content.writeTo(out);
    return out.array();
  }

  private static Target key() throws Exception {
    Hidden decode = Hidden.of("pipeline.crypto.KeyFile", "decode", 4);
    Hidden created = Hidden.of("pipeline.crypto.KeyFile", "created", 0);
    Repository.init(Path.of("sample"), RepositoryOptions.defaults().withPassword(new char[] {'a'}))
        .close();
    byte[] seed;
    try (Stream<Path> keys = Files.list(Path.of("sample", "keys"))) {
      seed = Files.readAllBytes(keys.findFirst().orElseThrow());
    }
    return new Target(
        List.of(seed),
        input -> {
          // After the frame's header come the ids of the repository and of the key.
          String ids = HexFormat.of().formatHex(Arrays.copyOf(input, 48), 16, 48);
          created.callOn(decode.call(input, ids.substring(0, 32), ids.substring(32), NAME));
        });
  }

  private static Target acl() {
    return new Target(
        List.of(HexFormat.of().parseHex("0200000001000600ffffffff02000400e8030000")), Acl::text);
  }

  /** Whatever the input is, its skeleton and its bodies must give it back. */
  private static Target tar() throws Exception {
    return new Target(
        List.of(Samples.tar("gnu"), Samples.tar("pax")),
        input -> {
          ByteArrayOutputStream bodies = new ByteArrayOutputStream();
          byte[] skeleton = split(input, bodies);
          Weaver weaver =
              new Weaver(
                  new ByteArrayInputStream(skeleton),
                  input.length,
                  () -> new IllegalStateException("the skeleton is malformed"));
          ByteBuffer rest = ByteBuffer.wrap(bodies.toByteArray());
          ByteBuffer out = ByteBuffer.allocate(input.length);
          for (weaver.emit(out); out.hasRemaining(); weaver.emit(out)) {
            int due = (int) weaver.bodyDue();
            out.put(rest.slice(rest.position(), due));
            rest.position(rest.position() + due);
            weaver.tookBody(due);
          }
          Fuzz.require(Arrays.equals(out.array(), input), "the tar came back changed");
        });
  }

  private static byte[] split(byte[] tar, ByteArrayOutputStream bodies) {
    ByteArrayOutputStream skeleton = new ByteArrayOutputStream();
    TarSplitter splitter =
        new TarSplitter(
            new TarSplitter.Bodies() {
              private int start;

              @Override
              public void begin(int position) {
                start = position;
              }

              @Override
              public void end(int position) {
                bodies.write(tar, start, position - start);
              }
            },
            skeleton::write);
    splitter.feed(tar, 0, tar.length);
    splitter.finish(tar.length);
    return skeleton.toByteArray();
  }

  private static Target skeleton() throws Exception {
    byte[] tar = Samples.tar("pax");
    return new Target(
        List.of(split(tar, new ByteArrayOutputStream())),
        input -> {
          Weaver weaver =
              new Weaver(
                  new ByteArrayInputStream(input),
                  tar.length,
                  () -> new DamagedException(NAME, "it is malformed"));
          ByteBuffer out = ByteBuffer.allocate(tar.length);
          for (weaver.emit(out); out.hasRemaining(); weaver.emit(out)) {
            int due = (int) weaver.bodyDue();
            out.position(out.position() + due);
            weaver.tookBody(due);
          }
        });
  }
}
