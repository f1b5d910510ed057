package org.example.blobs;

import java.nio.ByteBuffer;

/** Where a blob lies. It is the payload of the blob's entry in the index. */
record Location(long segment, long offset, long length) {
  static final int BYTES = 3 * Long.BYTES;

  static Location of(byte[] payload) {
    ByteBuffer fields = ByteBuffer.wrap(payload);
    return new Location(fields.getLong(), fields.getLong(), fields.getLong());
  }

  byte[] toPayload() {
    return ByteBuffer.allocate(BYTES).putLong(segment).putLong(offset).putLong(length).array();
  }
}
