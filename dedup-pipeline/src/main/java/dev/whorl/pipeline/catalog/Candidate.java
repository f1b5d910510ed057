package dev.whorl.pipeline.catalog;

import dev.whorl.index.FingerprintStream;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import dev.whorl.pipeline.crypto.Protection;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A chunk and its fingerprint, in arrays that belong to someone else. */
final class Candidate {
  private final Kind kind;
  private final byte[] fingerprint;
  private final int at;
  private final byte[] bytes;
  private final int offset;
  private final int length;

  /** What follows it; null if nothing does, or if its list has that already. */
  @Nullable Integer hint;

  Candidate(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    this.kind = kind;
    this.fingerprint = fingerprint;
    this.at = at;
    this.bytes = bytes;
    this.offset = offset;
    this.length = length;
  }

  int length() {
    return length;
  }

  byte[] fingerprint() {
    return Arrays.copyOfRange(fingerprint, at, at + Fingerprints.BYTES);
  }

  long mask(Protection protection) {
    return protection.mask(fingerprint, at);
  }

  long submitTo(FingerprintStream stream) {
    return stream.submit(fingerprint, at, 0);
  }

  long addTo(Packer packer) {
    return packer.add(kind, fingerprint, at, bytes, offset, length);
  }

  /** The same chunk, with its fingerprint and then its bytes copied into a buffer. */
  Candidate copyTo(byte[] buffer, int position) {
    System.arraycopy(fingerprint, at, buffer, position, Fingerprints.BYTES);
    System.arraycopy(bytes, offset, buffer, position + Fingerprints.BYTES, length);
    Candidate copy =
        new Candidate(kind, buffer, position, buffer, position + Fingerprints.BYTES, length);
    copy.hint = hint;
    return copy;
  }
}
