package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.Kind;
import dev.whorl.pipeline.container.Packer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A chunk on its way through the index. Its bytes are in someone else's array, or spilled. */
final class Candidate {
  /** Gives the array that holds a chunk. It may be good only until the next call. */
  interface Bytes {
    byte[] get();
  }

  private final Kind kind;
  private final byte[] fingerprint;
  private final int length;
  private Bytes bytes;
  private int offset;

  /** What follows it; null if nothing does, or if its list has that already. */
  @Nullable Integer hint;

  /** Once it has its verdict: where it lies, or for a new one where it will. */
  long location;

  Candidate(Kind kind, byte[] fingerprint, int at, byte[] bytes, int offset, int length) {
    this.kind = kind;
    this.fingerprint = Arrays.copyOfRange(fingerprint, at, at + Fingerprints.BYTES);
    this.bytes = () -> bytes;
    this.offset = offset;
    this.length = length;
  }

  Kind kind() {
    return kind;
  }

  int length() {
    return length;
  }

  /** The array must not be changed. */
  byte[] fingerprint() {
    return fingerprint;
  }

  void packAt(long assigned, Packer packer) {
    packer.addAt(assigned, kind, fingerprint, 0, bytes.get(), offset, length);
  }

  void copyBytesTo(byte[] buffer, int position) {
    System.arraycopy(bytes.get(), offset, buffer, position, length);
  }

  /** Lets go of its array: from now on its bytes are those at another place. */
  void moveTo(Bytes place, int position) {
    bytes = place;
    offset = position;
  }

  /** The same chunk, in an array of its own. */
  Candidate copy() {
    byte[] own = new byte[length];
    copyBytesTo(own, 0);
    Candidate copy = new Candidate(kind, fingerprint, 0, own, 0, length);
    copy.hint = hint;
    return copy;
  }
}
