package dev.whorl.index.calibration;

import java.util.Arrays;

/** The times that one operation took, up to a fixed number of them. */
final class Timings {
  private final double[] micros;
  private int count;

  Timings(int capacity) {
    micros = new double[capacity];
  }

  /**
   * Adds the mean time of {@code operations} that began at a reading of {@link System#nanoTime}.
   */
  void addSince(long startNanos, int operations) {
    micros[count++] = Math.max(1, System.nanoTime() - startNanos) / 1e3 / operations;
  }

  int count() {
    return count;
  }

  boolean isFull() {
    return count == micros.length;
  }

  double fastest() {
    return quantile(0, 0);
  }

  double median() {
    return quantile(0, 0.5);
  }

  double medianOfLast(int last) {
    return quantile(count - last, 0.5);
  }

  double p99() {
    return quantile(0, 0.99);
  }

  private double quantile(int from, double fraction) {
    double[] sorted = Arrays.copyOfRange(micros, from, count);
    Arrays.sort(sorted);
    return sorted[(int) (sorted.length * fraction)];
  }
}
