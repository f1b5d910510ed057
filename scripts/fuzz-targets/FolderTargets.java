package dev.whorl.fuzz;

import dev.whorl.device.BlockDevice;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.FlashCache;
import dev.whorl.flashcache.WritePolicy;
import dev.whorl.fuzz.Fuzz.Target;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import dev.whorl.pipeline.CheckOptions;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.volume.Volume;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The stored formats, through the calls that open them. An input is a list of changes to a sound
 * folder, and {@link Checksums} lets those pass.
 *
 * <pre>
 * change: | file: 1 | page: 1 | offset in the page: 2 | new byte: 1 |
 * </pre>
 */
final class FolderTargets {
  private static final int CHANGE_BYTES = 5;
  private static final int PAGE_BYTES = 4096;
  private static final int DEVICE_BYTES = 256 << 10;

  /** A file without its pages of zeros, which are mostly room for later. */
  record Saved(Path path, byte[] bytes, int[] pages) {
    static Saved of(Path path) throws IOException {
      byte[] bytes = Files.readAllBytes(path);
      return new Saved(
          path,
          bytes,
          IntStream.range(0, bytes.length)
              .filter(at -> bytes[at] != 0)
              .map(at -> at / PAGE_BYTES * PAGE_BYTES)
              .distinct()
              .toArray());
    }

    int lengthOf(int page) {
      return Math.min(PAGE_BYTES, bytes.length - page);
    }
  }

  /** A folder as it once was. */
  record Folder(Path path, List<Path> folders, List<Saved> files) {
    static Folder of(Path path) throws IOException {
      List<Saved> files = new ArrayList<>();
      List<Path> all = walk(path);
      for (Path file : all) {
        if (Files.isRegularFile(file)) {
          files.add(Saved.of(file));
        }
      }
      // Some names are random, and an input must mean the same in the next run.
      files.sort(
          Comparator.comparing((Saved file) -> file.path.toString().replaceAll("[0-9a-f]{16,}", ""))
              .thenComparing(file -> file.bytes.length));
      return new Folder(path, all.stream().filter(Files::isDirectory).toList(), files);
    }

    private static List<Path> walk(Path path) throws IOException {
      try (Stream<Path> all = Files.walk(path)) {
        return all.toList();
      }
    }

    void restore() throws IOException {
      for (Path old : walk(path).reversed()) {
        Files.delete(old);
      }
      for (Path folder : folders) {
        Files.createDirectory(folder);
      }
      for (Saved file : files) {
        try (RandomAccessFile out = new RandomAccessFile(file.path.toFile(), "rw")) {
          out.setLength(file.bytes.length);
          for (int page : file.pages) {
            out.seek(page);
            out.write(file.bytes, page, file.lengthOf(page));
          }
        }
      }
    }
  }

  private interface Use {
    void run() throws Exception;
  }

  private FolderTargets() {}

  static void addTo(Map<String, Callable<Target>> targets) {
    targets.put("repository", FolderTargets::repository);
    targets.put("volume", FolderTargets::volume);
    targets.put("cache", FolderTargets::cache);
    for (Store store : List.of(Store.PM, Store.SSD, Store.HDD)) {
      targets.put("index-" + store.name().toLowerCase(Locale.ROOT), () -> index(store));
    }
  }

  private static Target changing(Folder folder, Use use) {
    List<Saved> files = folder.files.stream().filter(file -> file.pages.length > 0).toList();
    // Each seed writes, just after a file's header, the byte that is there.
    List<byte[]> seeds =
        IntStream.range(0, files.size())
            .filter(at -> files.get(at).pages[0] == 0 && files.get(at).bytes.length > 16)
            .mapToObj(at -> new byte[] {(byte) at, 0, 0, 16, files.get(at).bytes[16]})
            .toList();
    return new Target(
        seeds,
        input -> {
          folder.restore();
          for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() >= CHANGE_BYTES; ) {
            Saved file = files.get((in.get() & 0xff) % files.size());
            int page = file.pages[(in.get() & 0xff) % file.pages.length];
            try (RandomAccessFile out = new RandomAccessFile(file.path.toFile(), "rw")) {
              out.seek(page + in.getChar() % file.lengthOf(page));
              out.write(in.get());
            }
          }
          use.run();
        });
  }

  private static Target repository() throws IOException {
    Path directory = Path.of("sample");
    Samples.repository(directory);
    return changing(
        Folder.of(directory),
        () -> {
          try (Repository repository = Repository.open(directory)) {
            repository.check(CheckOptions.defaults().withReadShare(1));
            repository.dump(
                repository.snapshot("latest"), RawPath.of("/"), OutputStream.nullOutputStream());
          }
        });
  }

  private static byte[] key(int number) {
    return ByteBuffer.allocate(16).putLong(number * 0x9e3779b97f4a7c15L).putInt(number).array();
  }

  private static Target index(Store store) throws IOException {
    Path directory = Path.of("sample");
    IndexOptions options = IndexOptions.defaults().withMemoryBytes(256 << 10);
    try (FingerprintIndex index =
        FingerprintIndex.open(directory, options.withStore(store).withFingerprintBytes(16))) {
      IntStream.range(0, 3000).forEach(number -> index.putIfAbsent(key(number), number));
      index.remove(key(7));
    }
    return changing(
        Folder.of(directory),
        () -> {
          try (FingerprintIndex index = FingerprintIndex.open(directory, options)) {
            if (index.fingerprintBytes() == 16 && index.payloadBytes() == 0) {
              IntStream.range(0, 100).forEach(number -> index.putIfAbsent(key(31 * number), 1));
            }
            index.check();
          }
        });
  }

  private static void exercise(BlockDevice device) {
    int length = (int) Math.min(device.size(), DEVICE_BYTES);
    device.read(0, ByteBuffer.allocate(length));
    device.write(0, ByteBuffer.wrap(Samples.noise(length / 8)));
    device.flush();
  }

  private static Target volume() throws IOException {
    Path directory = Path.of("sample");
    Volume.create(directory, DEVICE_BYTES);
    try (Volume volume = Volume.open(directory)) {
      volume.write(4 * PAGE_BYTES, ByteBuffer.wrap(Samples.noise(2 * PAGE_BYTES)));
    }
    return changing(
        Folder.of(directory),
        () -> {
          try (Volume volume = Volume.open(directory)) {
            exercise(volume);
            volume.check();
          }
        });
  }

  private static Target cache() throws IOException {
    Path both = Files.createDirectory(Path.of("sample"));
    Path origin = Files.write(both.resolve("origin"), new byte[DEVICE_BYTES]);
    Path directory = both.resolve("cache");
    CacheOptions options =
        CacheOptions.defaults().withWritePolicy(WritePolicy.BACK).withTrustedOrigin(true);
    try (FlashCache cache = FlashCache.open(origin, directory, 4 << 20, options)) {
      cache.write(PAGE_BYTES, ByteBuffer.wrap(Samples.noise(2 * PAGE_BYTES)));
      cache.read(0, ByteBuffer.allocate(8 * PAGE_BYTES));
    }
    return changing(
        Folder.of(both),
        () -> {
          try (FlashCache cache = FlashCache.reopen(origin, directory, options)) {
            exercise(cache);
            cache.drain();
          } catch (IllegalArgumentException e) {
            // A cache too large for the heap is refused before anything is allocated.
            Fuzz.require(String.valueOf(e.getMessage()).contains("MiB of heap"), e.toString());
          }
        });
  }
}
