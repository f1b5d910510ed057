package dev.whorl.bench.result;

import com.fasterxml.jackson.annotation.JsonValue;

/** What a figure counts, and so which way is better. */
public enum Unit {
  COUNT("count"),
  PERCENT("%"),
  PERCENT_DONE("% done"),
  RATIO("ratio"),
  MILLION_OPS_PER_SECOND("Mops/s"),
  THOUSAND_OPS_PER_SECOND("kops/s"),
  MEBIBYTES_PER_SECOND("MiB/s"),
  SECONDS("s"),
  MEBIBYTES("MiB"),
  BYTES_PER_KEY("B/key"),
  MILLISECONDS("ms"),
  MICROSECONDS("us"),
  MICROSECONDS_PER_OP("us/op"),
  BYTES_PER_OP("B/op"),
  READS_PER_OP("reads/op"),
  TIMES_AS_FAST("x faster"),
  TIMES_AS_SLOW("x slower");

  private final String symbol;

  Unit(String symbol) {
    this.symbol = symbol;
  }

  /** How many times as good {@code figure} is as {@code other}. */
  double advantage(double figure, double other) {
    return switch (this) {
      case MILLION_OPS_PER_SECOND,
          THOUSAND_OPS_PER_SECOND,
          MEBIBYTES_PER_SECOND,
          TIMES_AS_FAST,
          PERCENT_DONE ->
          figure / other;
      default -> other / figure;
    };
  }

  @JsonValue
  @Override
  public String toString() {
    return symbol;
  }
}
