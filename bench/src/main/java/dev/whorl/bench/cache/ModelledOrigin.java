package dev.whorl.bench.cache;

import dev.whorl.bench.model.DeviceModel;
import dev.whorl.device.io.AlignedDevice;
import dev.whorl.flashcache.origin.Origin;
import java.nio.ByteBuffer;
import java.util.Optional;

/**
 * Bytes in memory, whose every read and write is charged as a random access to the modelled hard
 * disk.
 */
final class ModelledOrigin implements Origin {
  private static final DeviceModel DISK = DeviceModel.HDD;

  private final byte[] bytes;
  private double seconds;

  ModelledOrigin(byte[] bytes) {
    this.bytes = bytes;
  }

  double seconds() {
    return seconds;
  }

  @Override
  public void read(long first, ByteBuffer into) {
    seconds += DISK.readMicros() / 1e6 + into.limit() / DISK.readBytesPerSecond();
    into.put(0, bytes, (int) first * AlignedDevice.BLOCK_BYTES, into.limit());
  }

  @Override
  public void write(long first, ByteBuffer from) {
    seconds += DISK.writeMicros() / 1e6 + from.limit() / DISK.writeBytesPerSecond();
    from.get(0, bytes, (int) first * AlignedDevice.BLOCK_BYTES, from.limit());
  }

  @Override
  public String name() {
    return "the modelled disk";
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public boolean punch(long first, int count) {
    return false;
  }

  @Override
  public void flush() {}

  @Override
  public String identity() {
    return name();
  }

  @Override
  public boolean is(String identity) {
    return identity.equals(name());
  }

  @Override
  public Optional<String> stamp() {
    return Optional.empty();
  }

  @Override
  public void close() {}
}
