package dev.whorl.bench.index;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** What can be asked of an index, in the order in which a run does it. */
enum Workload {
  INSERT,
  HIT,
  MISS,
  BATCH,
  REPEAT,
  MIX,
  GENERATED,
  TARS,
  CRASH,
  LOAD,
  DURABLE,
  DURABLE_MIX,
  OVERWRITE,
  REMOVE;

  static Workload named(String name) {
    return Stream.of(values())
        .filter(workload -> workload.toString().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "no workload '" + name + "'. Choose from " + List.of(values())));
  }

  /** Its name in options and results. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
