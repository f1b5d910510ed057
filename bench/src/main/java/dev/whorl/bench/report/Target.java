package dev.whorl.bench.report;

import java.util.ArrayList;
import java.util.List;

/** What one figure of a whole command should reach. */
record Target(Kind kind, String part, String workload, double bound) {
  static final List<Target> ALL = all();

  /** What a bound is measured against. */
  enum Kind {
    /** At least so many times as fast as the better peer. */
    SPEED,
    /** At most this share of the smaller peer's size. */
    SIZE,
    /** At most so many MiB. */
    MEMORY,
    /** At most so many times the memory that a tenth of the input takes. */
    GROWTH,
    /** At most so many times what it takes in a repository of a tenth of the size. */
    SCALE
  }

  private static List<Target> all() {
    List<Target> all = new ArrayList<>();
    all.add(new Target(Kind.SPEED, "tars", "first backup", 1.7));
    all.add(new Target(Kind.SPEED, "tars", "later backup", 3.5));
    all.add(new Target(Kind.SPEED, "trees", "first backup", 2.5));
    all.add(new Target(Kind.SPEED, "trees", "later backup", 3));
    all.add(new Target(Kind.SPEED, "images", "later backup", 2.5));
    all.add(new Target(Kind.SPEED, "random", "first backup", 1.3));
    all.add(new Target(Kind.SPEED, "random", "unchanged backup", 0.9));
    for (String part : List.of("tars", "images", "binary")) {
      all.add(new Target(Kind.SPEED, part, "restore", 1));
    }
    all.add(new Target(Kind.SPEED, "trees", "restore", 2.5));
    all.add(new Target(Kind.SPEED, "s3", "restore", 1.2));
    all.add(new Target(Kind.SIZE, "tars", "repository", 0.35));
    all.add(new Target(Kind.SIZE, "trees", "repository", 0.85));
    for (String workload : List.of("backup memory", "restore memory")) {
      for (String part : List.of("tars", "trees", "images", "random", "binary", "large")) {
        all.add(new Target(Kind.MEMORY, part, workload, 192));
      }
      all.add(new Target(Kind.GROWTH, "large", workload, 1));
    }
    for (String workload : List.of("small backup", "restore one file")) {
      all.add(new Target(Kind.SCALE, "repository-scale", workload, 1.5));
      all.add(new Target(Kind.SCALE, "repository-scale", workload + " requests", 1.5));
    }
    all.add(new Target(Kind.SCALE, "repository-scale", "prune", 12));
    return List.copyOf(all);
  }
}
