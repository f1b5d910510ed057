package dev.whorl.bench.cache;

import dev.whorl.device.BlockDevice;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Four virtual machines, cloned from one disk image, whose disks lie end to end on one origin.
 * {@code docs/benchmarks.md} describes what they do.
 */
final class Clones {
  private static final int CLONES = 4;
  private static final int BLOCK = AlignedDevice.BLOCK_BYTES;
  private static final int EXTENT = 8 * BLOCK;
  private static final int READS_PER_EXTENT = 4;
  private static final double SKEW = 0.8;
  private static final double SCANNING = 0.2;

  /** A read of an extent if the version is 0, else a write of that version's blocks. */
  private record Request(int machine, int offset, int length, int version) {}

  /** By version, the sampled extents end to end. */
  private final List<byte[]> versions = new ArrayList<>();

  private final List<Request> requests = new ArrayList<>();
  private final boolean unique;
  private final int diskBytes;

  /**
   * Takes one in {@code sampling} of the first image's extents that are not zeros, and of those
   * that a later one fills.
   *
   * @param unique whether to stamp each block, so that none equals another
   */
  Clones(List<Path> images, int sampling, boolean unique) throws IOException {
    this.unique = unique;
    SplittableRandom random = new SplittableRandom(1);
    List<Long> sample = new ArrayList<>();
    for (long at = 0; at + EXTENT <= Files.size(images.getFirst()); at += EXTENT) {
      if (random.nextInt(sampling) == 0) {
        sample.add(at);
      }
    }
    byte[] last = read(images.getLast(), sample);
    List<Long> used =
        IntStream.range(0, sample.size())
            .filter(
                i ->
                    Arrays.mismatch(last, i * EXTENT, (i + 1) * EXTENT, new byte[EXTENT], 0, EXTENT)
                        >= 0)
            .mapToObj(sample::get)
            .toList();
    for (Path image : images) {
      versions.add(read(image, used));
    }
    diskBytes = used.size() * EXTENT;
    plan(used.size(), random);
  }

  private static byte[] read(Path image, List<Long> extents) {
    byte[] bytes = new byte[extents.size() * EXTENT];
    try (DiskFile file = Disk.local().open(image, Disk.Access.READ)) {
      for (int i = 0; i < extents.size(); i++) {
        file.read(ByteBuffer.wrap(bytes, i * EXTENT, EXTENT), extents.get(i));
      }
    }
    return bytes;
  }

  private void plan(int extents, SplittableRandom random) {
    List<Integer> ranking = new ArrayList<>(IntStream.range(0, extents).boxed().toList());
    Collections.shuffle(ranking, random);
    double[] weights =
        IntStream.rangeClosed(1, extents).mapToDouble(rank -> Math.pow(rank, -SKEW)).toArray();
    Arrays.parallelPrefix(weights, Double::sum);
    int[] scans = random.ints(CLONES, 0, extents).toArray();
    int reads = CLONES * extents * READS_PER_EXTENT;
    int upgrades = CLONES * (versions.size() - 1);
    for (int phase = 0; phase <= upgrades; phase++) {
      for (int read = 0; read < reads / (upgrades + 1); read++) {
        int clone = random.nextInt(CLONES);
        int rank = Arrays.binarySearch(weights, random.nextDouble(weights[extents - 1]));
        int extent =
            random.nextDouble() < SCANNING
                ? scans[clone]++ % extents
                : ranking.get(rank < 0 ? -rank - 1 : rank);
        requests.add(new Request(clone, extent * EXTENT, EXTENT, 0));
      }
      if (phase < upgrades) {
        planUpgrade(phase % CLONES, 1 + phase / CLONES);
      }
    }
  }

  private void planUpgrade(int clone, int version) {
    byte[] old = versions.get(version - 1);
    byte[] next = versions.get(version);
    for (int from = 0, to = 0; from < diskBytes; from = to = Math.max(to, from + BLOCK)) {
      while (to < (from / EXTENT + 1) * EXTENT
          && !Arrays.equals(old, to, to + BLOCK, next, to, to + BLOCK)) {
        to += BLOCK;
      }
      if (to > from) {
        requests.add(new Request(clone, from, to - from, version));
      }
    }
  }

  /** The working set: the length of the origin. */
  int bytes() {
    return CLONES * diskBytes;
  }

  int requests() {
    return requests.size();
  }

  /** The origin before the first request. */
  byte[] start() {
    ByteBuffer all = ByteBuffer.allocate(bytes());
    for (int clone = 0; clone < CLONES; clone++) {
      all.put(content(new Request(clone, 0, diskBytes, 0)));
    }
    return all.array();
  }

  private ByteBuffer content(Request request) {
    ByteBuffer bytes = ByteBuffer.allocate(request.length);
    bytes.put(0, versions.get(request.version), request.offset, request.length);
    for (int at = 0; unique && at < request.length; at += BLOCK) {
      bytes.putLong(at, (position(request) + at) * versions.size() + request.version);
    }
    return bytes;
  }

  private long position(Request request) {
    return (long) request.machine * diskBytes + request.offset;
  }

  /** Of the origin's blocks and all that are written, the percentage that repeat another. */
  double duplicatePercent() {
    List<ByteBuffer> all = new ArrayList<>(List.of(ByteBuffer.wrap(start())));
    requests.stream().filter(request -> request.version > 0).map(this::content).forEach(all::add);
    Set<ByteBuffer> distinct = new HashSet<>();
    long blocks = 0;
    for (ByteBuffer bytes : all) {
      for (int i = 0; i < AlignedDevice.blocksIn(bytes); i++, blocks++) {
        distinct.add(AlignedDevice.block(bytes, i));
      }
    }
    return 100.0 * (blocks - distinct.size()) / blocks;
  }

  /**
   * Makes the requests one at a time, checks every read, and returns the seconds spent in the
   * device.
   */
  double replay(BlockDevice device) {
    byte[] truth = start();
    ByteBuffer read = ByteBuffer.allocate(EXTENT);
    long nanos = 0;
    for (Request request : requests) {
      int position = (int) position(request);
      ByteBuffer written = request.version == 0 ? null : content(request);
      long start = System.nanoTime();
      if (written == null) {
        device.read(position, read.clear());
      } else {
        device.write(position, written);
      }
      nanos += System.nanoTime() - start;
      if (written != null) {
        written.get(0, truth, position, request.length);
      } else if (!Arrays.equals(read.array(), 0, EXTENT, truth, position, position + EXTENT)) {
        throw new IllegalStateException("the cache gave wrong bytes at " + position);
      }
    }
    return nanos / 1e9;
  }
}
