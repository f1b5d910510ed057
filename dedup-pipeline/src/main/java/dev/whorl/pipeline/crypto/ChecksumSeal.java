package dev.whorl.pipeline.crypto;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/** Ends each part with a CRC32C of the file's salt, the part's number and its bytes. */
final class ChecksumSeal implements Seal {
  private final byte[] salt;

  ChecksumSeal(byte[] salt) {
    this.salt = salt;
  }

  @Override
  public int overhead() {
    return Integer.BYTES;
  }

  @Override
  public void seal(int part, byte[] bytes, int offset, int length) {
    littleEndian(bytes).putInt(offset + length, checksum(part, bytes, offset, length));
  }

  @Override
  public boolean open(int part, byte[] sealed, int offset, int length, byte[] into) {
    System.arraycopy(sealed, offset, into, 0, length);
    return littleEndian(sealed).getInt(offset + length) == checksum(part, sealed, offset, length);
  }

  private int checksum(int part, byte[] bytes, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(salt);
    crc.update(littleEndian(new byte[Integer.BYTES]).putInt(part).array());
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }
}
