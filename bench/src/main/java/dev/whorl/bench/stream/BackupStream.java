package dev.whorl.bench.stream;

import dev.whorl.index.FingerprintIndex;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The fingerprints of successive backups, or generations. Distinct fingerprints are numbered in
 * order of first appearance, and that number is the value to store.
 */
public final class BackupStream {
  public static final int FINGERPRINT_BYTES = 32;

  /** Gives the bytes of the fingerprint with a number. */
  @FunctionalInterface
  interface Fingerprints {
    void write(int number, byte[] into, int offset);
  }

  private final String name;
  private final int[] numbers;
  private final int[] ends;
  private final Fingerprints fingerprints;
  private final BitSet firsts;

  BackupStream(String name, int[] numbers, int[] ends, Fingerprints fingerprints) {
    this.name = name;
    this.numbers = numbers;
    this.ends = ends;
    this.fingerprints = fingerprints;
    this.firsts = new BitSet(length());
    for (int position = 0, next = 0; position < length(); position++) {
      if (numbers[position] == next) {
        firsts.set(position);
        next++;
      }
    }
  }

  /** "tars" or "generated". */
  public String name() {
    return name;
  }

  /** The number of fingerprints, with repeats. */
  public int length() {
    return ends[ends.length - 1];
  }

  /** The number of keys in an index that has seen the whole stream. */
  public int distinct() {
    return firsts.cardinality();
  }

  public int generations() {
    return ends.length;
  }

  /** The first position of a generation, counting both from 0. */
  public int start(int generation) {
    return generation == 0 ? 0 : ends[generation - 1];
  }

  /** The position after the last of a generation. */
  public int end(int generation) {
    return ends[generation];
  }

  /** The oldest generations alone, or all if there are no more than {@code count}. */
  public BackupStream firstGenerations(int count) {
    return new BackupStream(
        name, numbers, Arrays.copyOf(ends, Math.min(count, ends.length)), fingerprints);
  }

  /** Copies out the fingerprint at a position, without allocating. */
  public void fingerprint(int position, byte[] into, int offset) {
    fingerprints.write(numbers[position], into, offset);
  }

  /** The value to submit at a position. */
  public long value(int position) {
    return numbers[position];
  }

  /** The right verdict at a position: the earlier value, or {@link FingerprintIndex#ABSENT}. */
  public long verdict(int position) {
    return firsts.get(position) ? FingerprintIndex.ABSENT : numbers[position];
  }

  /** Throws an {@link IllegalStateException} unless {@code earlier} is the right verdict. */
  public void check(int position, long earlier) {
    if (earlier != verdict(position)) {
      throw new IllegalStateException(
          "fingerprint "
              + position
              + " of "
              + name
              + " got the verdict "
              + earlier
              + ", not "
              + verdict(position));
    }
  }
}
