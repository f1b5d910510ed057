package dev.whorl.device.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.BlockDevice;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;

/**
 * A plain byte array beside a block device. It makes random requests, checks every read, and knows
 * what each sector may hold after a crash: its value at the last flush, or any since.
 */
public final class ExpectedDevice {
  private static final int SECTOR = 512;
  private static final int BLOCK = 4096;

  private final byte[] bytes;
  private final List<Set<ByteBuffer>> allowed = new ArrayList<>();
  private final RandomGenerator random;
  private boolean writesAreDurable;

  /** For a device that durably holds these bytes. */
  public ExpectedDevice(byte[] start, RandomGenerator random) {
    bytes = start.clone();
    this.random = random;
    for (int at = 0; at < bytes.length; at += SECTOR) {
      allowed.add(new HashSet<>());
    }
    settle();
  }

  /** Expects every change to be durable when it returns. */
  public void expectDurableWrites() {
    writesAreDurable = true;
  }

  public byte[] bytes() {
    return bytes.clone();
  }

  /**
   * Blocks that are zeros, noise, text that compresses, or one of a few that come again and again.
   */
  public static byte[] blocks(int length, RandomGenerator random) {
    byte[] all = new byte[length];
    for (int at = 0; at < length; at += BLOCK) {
      int kind = random.nextInt(10);
      SplittableRandom source =
          new SplittableRandom(kind < 5 ? random.nextInt(24) : random.nextLong());
      int noise = kind == 0 ? 0 : source.nextBoolean() ? BLOCK : source.nextInt(1, BLOCK);
      byte[] block = new byte[Math.min(noise, length - at)];
      source.nextBytes(block);
      System.arraycopy(block, 0, all, at, block.length);
    }
    return all;
  }

  /** Makes one request. */
  public void step(BlockDevice device) {
    int reach = random.nextInt(3) == 0 ? bytes.length : bytes.length / 4;
    int position = random.nextInt(reach);
    int length = random.nextInt(1, (random.nextInt(8) == 0 ? 24 : 4) * BLOCK);
    if (random.nextInt(4) > 0) {
      position = position / BLOCK * BLOCK;
      length = Math.ceilDiv(length, BLOCK) * BLOCK;
    }
    length = Math.min(length, bytes.length - position);
    int kind = random.nextInt(20);
    if (kind < 7) {
      assertThat(read(device, position, length))
          .as("%d bytes at %d", length, position)
          .isEqualTo(Arrays.copyOfRange(bytes, position, position + length));
    } else if (kind < 16) {
      byte[] data = blocks(length, random);
      expect(position, data);
      device.write(position, ByteBuffer.wrap(data));
    } else if (kind == 16) {
      expect(position, new byte[length]);
      device.zero(position, length);
    } else if (kind == 17) {
      trim(device, position, length);
    } else {
      device.flush();
      settle();
    }
    if (writesAreDurable) {
      settle();
    }
  }

  private void trim(BlockDevice device, int position, int length) {
    byte[] before = Arrays.copyOfRange(bytes, position, position + length);
    expect(position, new byte[length]);
    device.trim(position, length);
    byte[] after = read(device, position, length);
    for (int i = 0; i < length; i++) {
      if (after[i] != 0 && after[i] != before[i]) {
        throw new AssertionError("a trim made up byte " + (position + i));
      }
    }
    expect(position, after);
  }

  private void expect(int position, byte[] data) {
    System.arraycopy(data, 0, bytes, position, data.length);
    for (int at = position / SECTOR * SECTOR; at < position + data.length; at += SECTOR) {
      allowed.get(at / SECTOR).add(sector(bytes, at));
    }
  }

  /** Notes that everything is durable. */
  public void settle() {
    for (int at = 0; at < bytes.length; at += SECTOR) {
      Set<ByteBuffer> values = allowed.get(at / SECTOR);
      if (values.size() != 1) {
        values.clear();
        values.add(sector(bytes, at));
      }
    }
  }

  /** Checks a device that was opened after a crash, and returns its bytes. */
  public byte[] checkAfterCrash(BlockDevice device) {
    byte[] found = read(device, 0, bytes.length);
    for (int at = 0; at < bytes.length; at += SECTOR) {
      if (!allowed.get(at / SECTOR).contains(sector(found, at))) {
        throw new AssertionError(
            "the sector at " + at + " is older than its last flush, or made up");
      }
    }
    return found;
  }

  public static byte[] read(BlockDevice device, long position, int length) {
    byte[] found = new byte[length];
    Arrays.fill(found, (byte) 0x5a);
    device.read(position, ByteBuffer.wrap(found));
    return found;
  }

  private static ByteBuffer sector(byte[] all, int at) {
    return ByteBuffer.wrap(Arrays.copyOfRange(all, at, Math.min(at + SECTOR, all.length)));
  }

  /**
   * Has threads write and read at once. Each owns every so-manyth stripe, and stripes end within
   * blocks, so that neighbours share those. Returns what the device must then hold.
   */
  public static byte[] race(BlockDevice device, int threads, int steps, long seed) {
    byte[] all = read(device, 0, (int) device.size());
    int stripe = 3 * BLOCK + 1024;
    int rounds = all.length / stripe / threads;
    List<CompletableFuture<Void>> work = new ArrayList<>();
    for (int thread = 0; thread < threads; thread++) {
      int own = thread;
      SplittableRandom random = new SplittableRandom(seed + thread);
      Runnable task =
          () -> {
            for (int step = 0; step < steps; step++) {
              int at = (random.nextInt(rounds) * threads + own) * stripe;
              assertThat(read(device, at, stripe))
                  .isEqualTo(Arrays.copyOfRange(all, at, at + stripe));
              int kind = random.nextInt(16);
              byte[] data = kind == 0 ? new byte[stripe] : blocks(stripe + BLOCK, random);
              System.arraycopy(data, kind == 0 ? 0 : at % BLOCK, all, at, stripe);
              if (kind == 0) {
                device.zero(at, stripe);
              } else {
                device.write(at, ByteBuffer.wrap(all, at, stripe));
              }
              if (kind == 1) {
                device.flush();
              }
            }
          };
      work.add(CompletableFuture.runAsync(task, Thread.ofPlatform().daemon()::start));
    }
    work.forEach(CompletableFuture::join);
    return all;
  }
}
