package dev.whorl.pipeline.container;

import java.nio.ByteBuffer;

/** A container's head and manifest, still sealed: all that an index needs of it. */
public record Outline(ContainerId id, ByteBuffer head, ByteBuffer manifest) {
  /** Cuts it from the front and the end of a container's file, and copies it. */
  static Outline of(Head head, ByteBuffer front, ByteBuffer manifest) {
    int headBytes = (int) head.start(head.regions().getFirst());
    return new Outline(head.id(), copy(front.slice(0, headBytes)), copy(manifest));
  }

  private static ByteBuffer copy(ByteBuffer bytes) {
    return ByteBuffer.allocate(bytes.remaining()).put(bytes.duplicate()).flip();
  }

  int bytes() {
    return head.limit() + manifest.limit();
  }
}
