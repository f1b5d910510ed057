package dev.whorl.pipeline.select;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Names;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A list of patterns for paths. The last one that matches a path, or a folder above it, decides.
 * Safe for many threads.
 *
 * <p>Within a name, {@code *}, {@code ?}, {@code [a-z]} and the backslash work as in a shell.
 * {@code **} stands for any number of folders. A pattern matches at any depth, unless it begins
 * with {@code /} or {@code ./}; all up to a last {@code ..} counts as such a beginning, as it does
 * in a stored path. A {@code /} at the end matches only folders, and a {@code !} at the start takes
 * a match back. A name in a pattern also matches the name that it spells, brackets and all.
 *
 * <p>The patterns are one automaton with a step for each name in them, so a name costs at most one
 * {@link Glob} match a step, however many {@code **} there are.
 */
public final class PathPatterns {
  static final int MAX_PATTERNS = 100_000;
  static final int MAX_PATTERN_BYTES = 16 << 10;
  static final int MAX_TOTAL_BYTES = 4 << 20;

  private static final int NONE = -1;
  private static final int SHOWN_BYTES = 100;
  private static final byte[] ANY_NAME = {'*'};
  private static final byte[] ANY_DEPTH = {'*', '*'};

  /** A name in a pattern. If it floats, any folders may come before it. */
  private record Step(Glob glob, boolean floats, boolean isLast, int pattern) {}

  private final List<Step> steps = new ArrayList<>();
  private final BitSet firstSteps = new BitSet();
  private final BitSet negated = new BitSet();
  private final BitSet onlyFolders = new BitSet();

  private final BitSet everyFolder = new BitSet();
  private MatchLog log = new MatchLog(0);

  private PathPatterns() {}

  /**
   * Compiles patterns.
   *
   * @throws IllegalArgumentException if one is malformed, which it names, or if they pass a limit
   */
  public static PathPatterns of(List<RawPath> patterns) {
    if (patterns.size() > MAX_PATTERNS
        || patterns.stream().mapToLong(pattern -> pattern.bytes().length).sum() > MAX_TOTAL_BYTES) {
      throw new IllegalArgumentException(
          "there may be at most "
              + MAX_PATTERNS
              + " patterns, of "
              + (MAX_TOTAL_BYTES >> 20)
              + " MiB in all");
    }
    PathPatterns compiled = new PathPatterns();
    int index = 0;
    for (RawPath pattern : patterns) {
      byte[] bytes = pattern.bytes();
      try {
        compiled.add(bytes, index++);
      } catch (IllegalArgumentException e) {
        String shown =
            bytes.length > SHOWN_BYTES
                ? RawPath.of(Arrays.copyOf(bytes, SHOWN_BYTES)) + "..."
                : pattern.toString();
        throw new IllegalArgumentException("bad pattern '" + shown + "': " + e.getMessage(), e);
      }
    }
    compiled.log = new MatchLog(compiled.steps.size());
    return compiled;
  }

  private void add(byte[] pattern, int index) {
    negated.set(index, pattern.length > 0 && pattern[0] == '!');
    byte[] path = Arrays.copyOfRange(pattern, negated.get(index) ? 1 : 0, pattern.length);
    if (path.length == 0 || path.length > MAX_PATTERN_BYTES) {
      throw new IllegalArgumentException(
          path.length == 0
              ? "it is empty"
              : "it is longer than the limit of " + MAX_PATTERN_BYTES + " bytes");
    }
    List<byte[]> names = Names.stored(path);
    onlyFolders.set(index, !names.isEmpty() && Names.endsInFolder(path));
    firstSteps.set(steps.size());
    boolean floats = !Names.isAbsolute(path) && !Names.hasDots(path);
    for (int at = 0; at < names.size() - 1; at++) {
      boolean anyDepth = Arrays.equals(names.get(at), ANY_DEPTH);
      if (!anyDepth) {
        steps.add(new Step(new Glob(names.get(at)), floats, false, index));
      }
      floats = anyDepth;
    }
    // A last ** is as good as a *, since a match covers all that is below it.
    steps.add(
        new Step(new Glob(names.isEmpty() ? ANY_NAME : names.getLast()), floats, true, index));
    everyFolder.set(
        index,
        floats
            && firstSteps.get(steps.size() - 1)
            && onlyFolders.get(index)
            && steps.getLast().glob.matchesEveryName());
  }

  public boolean isEmpty() {
    return steps.isEmpty();
  }

  /**
   * Whether the patterns choose this path, by itself or through a folder above it. The root is
   * never chosen.
   */
  public boolean matches(List<byte[]> names, boolean isFolder) {
    return at(names, isFolder).matches();
  }

  /** False only if {@link #matches} is false for everything under this folder. */
  public boolean mayMatchBelow(List<byte[]> names) {
    return at(names, true).mayMatchBelow();
  }

  /**
   * A warning for each pattern that has matched in two ways: a name that it spells, and another by
   * its wildcards.
   *
   * @param given the patterns as the user wrote them
   */
  public List<String> ambiguities(List<RawPath> given) {
    return IntStream.range(0, steps.size())
        .filter(log::isAmbiguous)
        .map(at -> steps.get(at).pattern)
        .distinct()
        .mapToObj(
            pattern ->
                "the pattern '"
                    + given.get(pattern)
                    + "' matched that very name, and as a wildcard others too: for only the first, put a backslash before each [ and \\")
        .toList();
  }

  /**
   * Those warnings, and one if a {@code !} has made these exclude patterns void.
   *
   * @param advice how to choose only some kinds of files instead
   */
  public List<String> exclusionWarnings(List<RawPath> given, String advice) {
    return Stream.concat(ambiguities(given).stream(), log.voided(given, advice).stream()).toList();
  }

  /** Where a walk begins. */
  public Position root() {
    return new Position(firstSteps, NONE);
  }

  private Position at(List<byte[]> names, boolean isFolder) {
    Position position = root();
    int left = names.size();
    for (byte[] name : names) {
      position = position.child(name, --left > 0 || isFolder);
    }
    return position;
  }

  /** A path as the patterns see it, so that a walk pays for each name once. Immutable. */
  public final class Position {
    private final BitSet open;
    private final int decider;

    private Position(BitSet open, int decider) {
      this.open = open;
      this.decider = decider;
    }

    public Position child(byte[] name, boolean isFolder) {
      return child(name, isFolder, null);
    }

    /**
     * The same, and gives the index of each pattern that ends in this name to {@code matched}. Only
     * with that does the outcome count for the warnings.
     */
    public Position child(byte[] name, boolean isFolder, @Nullable IntConsumer matched) {
      if (open.isEmpty()) {
        return this;
      }
      int[] characters = Glob.characters(name);
      BitSet below = new BitSet(0);
      int last = decider;
      int lastChoosing = NONE;
      for (int at = open.nextSetBit(0); at >= 0; at = open.nextSetBit(at + 1)) {
        Step step = steps.get(at);
        if (isFolder && step.floats) {
          below.set(at);
        }
        if ((isFolder || (step.isLast && !onlyFolders.get(step.pattern)))
            && accepts(at, name, characters)) {
          if (step.isLast) {
            last = Math.max(last, step.pattern);
            lastChoosing = negated.get(step.pattern) ? lastChoosing : step.pattern;
            if (matched != null) {
              matched.accept(step.pattern);
            }
          } else {
            below.set(at + 1);
          }
        }
      }
      if (matched != null && lastChoosing != NONE) {
        note(lastChoosing, last, isFolder);
      }
      return new Position(below, last);
    }

    private boolean accepts(int step, byte[] name, int[] characters) {
      Glob glob = steps.get(step).glob;
      boolean byWildcards = glob.matches(characters);
      if (!byWildcards && !glob.spells(name)) {
        return false;
      }
      log.matched(step, byWildcards ? MatchLog.BY_WILDCARDS : MatchLog.AS_TEXT);
      return true;
    }

    private void note(int choosing, int deciding, boolean isFolder) {
      if (!negated.get(deciding)) {
        log.chose();
        return;
      }
      log.overruled(choosing);
      if (!isFolder && deciding == decider && everyFolder.get(deciding)) {
        log.overruledByEveryFolder(deciding);
      }
    }

    public boolean matches() {
      return decider != NONE && !negated.get(decider);
    }

    public boolean mayMatchBelow() {
      return matches()
          || open.stream()
              .map(at -> steps.get(at).pattern)
              .anyMatch(pattern -> pattern > decider && !negated.get(pattern));
    }

    /** The position of a file that has both this path and another. */
    public Position or(Position other) {
      BitSet either = (BitSet) open.clone();
      either.or(other.open);
      return new Position(either, Math.max(decider, other.decider));
    }

    /** The same folder, without a match that would cover what is below it. */
    public Position unmatched() {
      return matches() ? new Position(open, NONE) : this;
    }
  }
}
