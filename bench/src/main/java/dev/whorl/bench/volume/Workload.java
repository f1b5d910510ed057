package dev.whorl.bench.volume;

import dev.whorl.bench.nbd.ServerProcess;
import dev.whorl.device.BlockDevice;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.DiskFile;
import dev.whorl.nbd.NbdServer;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes, {@link #DEPTH} at a time. */
interface Workload {
  int DEPTH = 16;

  /** Writes what is there before the measuring begins. */
  default void prepare(BlockDevice device) throws IOException {}

  void run(BlockDevice device, Path scratch) throws IOException;

  /** Copies images side by side, without their zeros. */
  static Workload copying(List<Path> images) {
    return (device, _) -> {
      for (int i = 0; i < images.size(); i++) {
        writeChanges(null, images.get(i), device, i * (Sink.SIZE / images.size()));
      }
    };
  }

  /** Takes a device from the first image to each later one, by the blocks that differ. */
  static Workload updating(List<Path> images) {
    return new Workload() {
      @Override
      public void prepare(BlockDevice device) {
        writeChanges(null, images.getFirst(), device, 0);
      }

      @Override
      public void run(BlockDevice device, Path scratch) {
        for (int i = 1; i < images.size(); i++) {
          writeChanges(images.get(i - 1), images.get(i), device, 0);
        }
      }
    };
  }

  /** Random writes of 4 KiB over NBD, some of which repeat an earlier one. */
  static Workload fio(int duplicatePercent, int mebibytes) {
    return (device, scratch) -> {
      Path socket = scratch.resolve("socket");
      try (NbdServer _ = NbdServer.start(device, UnixDomainSocketAddress.of(socket), _ -> {})) {
        ServerProcess.fio(
            socket,
            "--rw=randwrite",
            "--bs=4k",
            "--iodepth=" + DEPTH,
            "--size=" + mebibytes + "m",
            "--refill_buffers",
            "--dedupe_percentage=" + duplicatePercent);
      }
    };
  }

  /**
   * In requests of up to 128 KiB, in order, and then a flush. With no {@code old} image, against
   * zeros.
   */
  private static void writeChanges(
      @Nullable Path old, Path image, BlockDevice device, long offset) {
    int window = 128 << 10;
    AtomicLong next = new AtomicLong();
    try (DiskFile before = old == null ? null : Disk.local().open(old, Disk.Access.READ);
        DiskFile after = Disk.local().open(image, Disk.Access.READ)) {
      long size = after.size();
      Runnable writer =
          () -> {
            ByteBuffer was = ByteBuffer.allocateDirect(window);
            ByteBuffer is = ByteBuffer.allocateDirect(window);
            for (long at = next.getAndAdd(window); at < size; at = next.getAndAdd(window)) {
              int length = (int) Math.min(window, size - at);
              after.read(is.clear().limit(length), at);
              if (before != null) {
                before.read(was.clear().limit(length), at);
              }
              writeRuns(was, is, device, offset + at);
            }
          };
      Stream.generate(() -> CompletableFuture.runAsync(writer, Thread.ofPlatform().daemon()::start))
          .limit(DEPTH)
          .toList()
          .forEach(CompletableFuture::join);
    }
    device.flush();
  }

  private static void writeRuns(ByteBuffer was, ByteBuffer is, BlockDevice device, long position) {
    BitSet differ = new BitSet();
    for (int i = 0; i < AlignedDevice.blocksIn(is); i++) {
      differ.set(i, !AlignedDevice.block(was, i).equals(AlignedDevice.block(is, i)));
    }
    int block = AlignedDevice.BLOCK_BYTES;
    for (int from = differ.nextSetBit(0), to; from >= 0; from = differ.nextSetBit(to)) {
      to = differ.nextClearBit(from);
      device.write(position + (long) from * block, is.slice(from * block, (to - from) * block));
    }
  }
}
