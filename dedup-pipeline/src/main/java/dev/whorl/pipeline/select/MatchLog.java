package dev.whorl.pipeline.select;

import dev.whorl.pipeline.RawPath;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerArray;

/** What the patterns did in a walk, as far as it may surprise their author. Thread-safe. */
final class MatchLog {
  /** A name in the pattern matched a name by being spelled like it, and not by its wildcards. */
  static final int AS_TEXT = 1;

  /** The same name in the pattern matched another by its wildcards. */
  static final int BY_WILDCARDS = 2;

  private final AtomicIntegerArray waysByStep;
  private volatile int overruledPattern = -1;
  private volatile boolean choseAny;
  private volatile int everyFolderNegation = -1;

  MatchLog(int steps) {
    waysByStep = new AtomicIntegerArray(steps);
  }

  void matched(int step, int way) {
    if ((waysByStep.get(step) & way) == 0) {
      waysByStep.accumulateAndGet(step, way, (seen, more) -> seen | more);
    }
  }

  boolean isAmbiguous(int step) {
    return waysByStep.get(step) == (AS_TEXT | BY_WILDCARDS);
  }

  /** A path was chosen. */
  void chose() {
    if (!choseAny) {
      choseAny = true;
    }
  }

  /** A pattern matched a path, and a later one with {@code !} took that back. */
  void overruled(int pattern) {
    overruledPattern = pattern;
  }

  /** That later one matches every folder, and took back the match of a file in one. */
  void overruledByEveryFolder(int negation) {
    everyFolderNegation = negation;
  }

  /** The warnings about exclude patterns that a negation made void. */
  List<String> voided(List<RawPath> excludes, String advice) {
    List<String> warnings = new ArrayList<>();
    if (everyFolderNegation >= 0) {
      warnings.add(
          "the pattern '"
              + excludes.get(everyFolderNegation)
              + "' keeps every folder with all that is in it, so the patterns before it exclude nothing there: "
              + advice);
    } else if (overruledPattern >= 0 && !choseAny) {
      warnings.add(
          "the patterns exclude nothing: wherever '"
              + excludes.get(overruledPattern)
              + "' matched, a later pattern with ! kept that path or a folder above it");
    }
    return warnings;
  }
}
