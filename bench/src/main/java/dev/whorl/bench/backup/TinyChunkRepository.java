package dev.whorl.bench.backup;

import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.S3Server;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.container.Reserve;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.snapshot.SnapshotRoot;
import dev.whorl.pipeline.snapshot.Snapshots;
import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.store.Site;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.TreeWriter;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * An encrypted repository with as many chunks as a large one, in little space: each has 16 bytes.
 * No chunker cuts so fine, so this packs them itself. The repository has no index yet.
 *
 * <p>Each snapshot has 20 new files of 1,000 chunks, which fill two containers, and every second
 * new file of the snapshot before.
 *
 * @param snapshots their ids, oldest first
 */
record TinyChunkRepository(Path folder, List<String> snapshots) {
  private static final int CHUNK_BYTES = 16;
  private static final int FILE_CHUNKS = 1000;
  private static final int CONTAINER_FILES = 10;
  private static final int NEW_FILES = 20;
  static final int SNAPSHOT_CHUNKS = NEW_FILES * FILE_CHUNKS;

  private static final String IDS = "snapshots.txt";
  private static final String ROOT = "data";
  private static final long FIRST_SECOND = 1_600_000_000;
  private static final ContentOptions OPTIONS =
      ContentOptions.defaults()
          .withPassword(new Password(WhorlTool.PASSWORD.toCharArray()), Password.Cost.DEFAULT);

  /** The one in {@code home}, which is built unless a whole one is there. */
  static TinyChunkRepository in(Path home, int snapshots) throws IOException {
    Path folder = Tool.repository(home);
    if (!Files.exists(home.resolve(IDS))) {
      Scratch.delete(home);
      Files.createDirectories(home);
      List<String> ids = build(folder, snapshots);
      Scratch.delete(folder.resolve("index"));
      Files.write(home.resolve(IDS), ids);
    }
    return new TinyChunkRepository(folder, Files.readAllLines(home.resolve(IDS)));
  }

  private static List<String> build(Path folder, int count) {
    try (ContentStore store = ContentStore.create(Disk.local(), folder, OPTIONS);
        ContentWriter writer = store.writer();
        Workers workers = new Workers("pack", store.threads());
        Packer packer =
            new Packer(
                store.storage()::put, false, store.containers().protection(), workers, _ -> 0)) {
      List<SnapshotRoot> roots = new ArrayList<>();
      List<Entry> shared = List.of();
      for (int snapshot = 0; snapshot < count; snapshot++) {
        List<Entry> files = new ArrayList<>(shared);
        shared = new ArrayList<>();
        for (int file = snapshot * NEW_FILES; file < (snapshot + 1) * NEW_FILES; file++) {
          files.add(pack(file, store.containers().protection(), packer, writer));
          if (file % 2 == 0) {
            shared.add(files.getLast());
          }
          if ((file + 1) % CONTAINER_FILES == 0) {
            packer.flush();
          }
        }
        roots.add(root(snapshot, files, writer));
      }
      writer.flush();
      Snapshots snapshots = new Snapshots(store);
      return roots.stream().map(root -> snapshots.save(root, writer).id()).toList();
    }
  }

  private static Entry pack(int file, Protection protection, Packer packer, ContentWriter writer) {
    byte[] bytes = bytes(file);
    Fingerprints fingerprints = protection.fingerprints();
    byte[] entries = new byte[FILE_CHUNKS * Content.ENTRY_BYTES];
    for (int chunk = 0; chunk < FILE_CHUNKS; chunk++) {
      int at = chunk * Content.ENTRY_BYTES;
      fingerprints.compute(bytes, chunk * CHUNK_BYTES, CHUNK_BYTES, entries, at);
      Content.setLength(entries, at, CHUNK_BYTES);
      packer.add(Kind.DATA, entries, at, bytes, chunk * CHUNK_BYTES, CHUNK_BYTES);
    }
    packer.advance();
    ContentWriter.Builder builder = writer.metadata();
    builder.write(entries, 0, entries.length);
    Content recipe = builder.finish();
    return Entry.of(
        name(file).getBytes(StandardCharsets.US_ASCII),
        status(FileType.FILE),
        new Content(bytes.length, recipe.depth() + 1, recipe.entries()));
  }

  private static SnapshotRoot root(int snapshot, List<Entry> files, ContentWriter writer) {
    TreeWriter tree = new TreeWriter(writer);
    tree.enter(new byte[0], status(FileType.FOLDER));
    tree.enter(ROOT.getBytes(StandardCharsets.US_ASCII), status(FileType.FOLDER));
    files.forEach(tree::add);
    tree.leave();
    tree.leave();
    return new SnapshotRoot(
        new Timestamp(FIRST_SECOND + 3600L * snapshot, 0),
        RawPath.of("elsewhere"),
        RawPath.of("/"),
        List.of(RawPath.of(ROOT)),
        List.of(),
        tree.finish());
  }

  private static Status status(FileType type) {
    Timestamp time = new Timestamp(FIRST_SECOND, 0);
    return new Status(type, 0755, 0, 0, 0, time, time, 0, 0, 1, 0);
  }

  /** Of a fixed length, so that names sort as their numbers do. */
  private static String name(int file) {
    return "file" + Long.toString(10_000_000_000L + file).substring(1);
  }

  private static byte[] bytes(int file) {
    byte[] bytes = new byte[FILE_CHUNKS * CHUNK_BYTES];
    new SplittableRandom(file).nextBytes(bytes);
    return bytes;
  }

  /** The path of a file that a snapshot shares with the one before it. */
  static String sharedPath(int snapshot) {
    return ROOT + "/" + name((snapshot - 1) * NEW_FILES);
  }

  /** What that file holds. */
  static byte[] sharedBytes(int snapshot) {
    return bytes((snapshot - 1) * NEW_FILES);
  }

  /** No file of a repository is ever changed, so hard links serve where they are possible. */
  void copyTo(Path target) throws IOException {
    boolean link = Files.getFileStore(folder).equals(Files.getFileStore(target.getParent()));
    Programs.run("cp", link ? "-al" : "-a", "--", folder.toString(), target.toString());
  }

  /** Copies it to where {@link OnS3} looks, and adds the summaries that writers would have. */
  void upload(int port, Path home) throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.walk(folder)) {
      files =
          all.filter(Files::isRegularFile)
              .filter(file -> !file.startsWith(folder.resolve(Reserve.FOLDER)))
              .toList();
    }
    Site site = Site.of(OnS3.REPOSITORY, S3Server.variables(port, home), Limits.of(0, 0));
    Fanout.run(4, files, file -> put(site.storage(), file));
    try (ContentStore store = ContentStore.open(site, OPTIONS)) {
      store.containers().summaries().tidy(Set.of());
    }
  }

  private void put(Storage storage, Path file) {
    try {
      storage.put(folder.relativize(file).toString(), ByteBuffer.wrap(Files.readAllBytes(file)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
