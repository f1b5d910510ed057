package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.container.ContainerId;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The catalogue's own entries in the index. Their keys begin with 16 fixed bytes, which nobody can
 * make a chunk's fingerprint begin with.
 */
final class Keys {
  private static final byte[] OWN = "whorl/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] MARK = "whorl/container/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] COUNTER = "whorl/numbering/".getBytes(StandardCharsets.US_ASCII);

  private static final byte[] CENSUS = "whorl/headcount/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] SUMMARY = "whorl/summaries/".getBytes(StandardCharsets.US_ASCII);

  private static final byte[] ID = "whorl/number-id/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] LISTING = "whorl/last-list/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] TIME = "whorl/snap-time/".getBytes(StandardCharsets.US_ASCII);
  private static final byte[] SOURCE = "whorl/snap-from/".getBytes(StandardCharsets.US_ASCII);

  private Keys() {}

  /** Maps to the first number of the note on a snapshot. See {@link SnapshotNotes}. */
  static byte[] snapshotTime(byte[] id) {
    return key(TIME, id);
  }

  /** Maps to the second. */
  static byte[] snapshotSource(byte[] id) {
    return key(SOURCE, id);
  }

  /** Maps to a part of the ID of the marked container with a number. */
  static byte[] id(long number, int part) {
    return ByteBuffer.allocate(Fingerprints.BYTES).put(ID).putLong(number).putLong(part).array();
  }

  /** Maps to what the {@link Census} keeps of the last listing. */
  static byte[] lastListing() {
    return Arrays.copyOf(LISTING, Fingerprints.BYTES);
  }

  /** Maps to a container's number, once it is durable and all its chunks have been entered. */
  static byte[] mark(ContainerId id) {
    return key(MARK, id);
  }

  /** Is there once the containers that a summary describes have been entered. */
  static byte[] summary(ContainerId name) {
    return key(SUMMARY, name);
  }

  /** Maps to the {@link Census}. */
  static byte[] census() {
    return Arrays.copyOf(CENSUS, Fingerprints.BYTES);
  }

  private static byte[] key(byte[] kind, byte[] id) {
    return ByteBuffer.allocate(Fingerprints.BYTES)
        .put(kind)
        .put(id, 0, Fingerprints.BYTES - kind.length)
        .array();
  }

  private static byte[] key(byte[] kind, ContainerId id) {
    return ByteBuffer.allocate(Fingerprints.BYTES)
        .put(kind)
        .putLong(id.high())
        .putLong(id.low())
        .array();
  }

  /** The container that a key marks, or null if it is no mark. */
  static @Nullable ContainerId marked(byte[] key) {
    return idIn(key, MARK);
  }

  /** The summary that a key notes, or null. */
  static @Nullable ContainerId summarised(byte[] key) {
    return idIn(key, SUMMARY);
  }

  /** The number of the container whose ID a key holds a part of, or -1. */
  static long identified(byte[] key) {
    return beginsWith(key, ID) ? ByteBuffer.wrap(key).getLong(ID.length) : -1;
  }

  static boolean isSnapshotNote(byte[] key) {
    return beginsWith(key, TIME) || beginsWith(key, SOURCE);
  }

  /** Whether a key is one of these, and no chunk's fingerprint. */
  static boolean isOwn(byte[] key) {
    return beginsWith(key, OWN);
  }

  private static boolean beginsWith(byte[] key, byte[] kind) {
    return Arrays.equals(key, 0, kind.length, kind, 0, kind.length);
  }

  private static @Nullable ContainerId idIn(byte[] key, byte[] kind) {
    if (!beginsWith(key, kind)) {
      return null;
    }
    ByteBuffer id = ByteBuffer.wrap(key).position(kind.length);
    return new ContainerId(id.getLong(), id.getLong());
  }

  /** Maps to a number above every one that any entry uses. */
  static byte[] counter() {
    return Arrays.copyOf(COUNTER, Fingerprints.BYTES);
  }
}
