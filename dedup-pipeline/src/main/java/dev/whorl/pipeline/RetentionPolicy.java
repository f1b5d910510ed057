package dev.whorl.pipeline;

import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.Period;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAdjusters;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which snapshots to keep. A snapshot is kept if any rule keeps it, and the rules are applied apart
 * to each group of snapshots with the same {@linkplain Snapshot#host host} and {@linkplain
 * Snapshot#absolutePaths paths}. Immutable: each {@code keep} method returns a changed copy.
 *
 * {@snippet :
 * List<String> ids =
 *     RetentionPolicy.empty().keepDaily(7).keepMonthly(12)
 *         .apply(repository.snapshots(), ZonedDateTime.now(zone)).stream()
 *         .filter(verdict -> !verdict.isKept())
 *         .map(verdict -> verdict.snapshot().id())
 *         .toList();
 * repository.forget(ids);
 * }
 *
 * <p>Hours, days, weeks from Monday, months and years are those of the calendar, and only those
 * with a snapshot count. Of each, the newest snapshot is kept. A count of 0 turns a rule off, and a
 * negative one throws {@link IllegalArgumentException}.
 */
public final class RetentionPolicy {
  /** Why a snapshot is kept. Later versions may add reasons. */
  public enum Reason {
    /** It is among the newest. */
    LAST,
    /** It is the newest of its hour. */
    HOURLY,
    /** It is the newest of its day. */
    DAILY,
    /** It is the newest of its week. */
    WEEKLY,
    /** It is the newest of its month. */
    MONTHLY,
    /** It is the newest of its year. */
    YEARLY,
    /** It is the oldest, and a rule asks for more periods than there are. */
    OLDEST,
    /** It is close enough to the newest. */
    WITHIN,
    /** It has the tags. */
    TAG,
    /** It is dated after the present. It takes no other's place, and no rule looks at it. */
    FUTURE
  }

  /** The fate of one snapshot. Only Whorl implements this interface, which may gain methods. */
  public interface Verdict {
    /** The snapshot. */
    Snapshot snapshot();

    /** Why it is kept; empty if it is not. */
    Set<Reason> reasons();

    /** Whether it is kept. */
    default boolean isKept() {
      return !reasons().isEmpty();
    }
  }

  private record Judged(Snapshot snapshot, Set<Reason> reasons) implements Verdict {}

  private record Span(Period period, Duration duration) {}

  private static final RetentionPolicy EMPTY =
      new RetentionPolicy(Map.of(), new Span(Period.ZERO, Duration.ZERO), List.of());

  private final Map<Reason, Integer> counts;
  private final Span within;
  private final List<Set<String>> tagSets;

  private RetentionPolicy(Map<Reason, Integer> counts, Span within, List<Set<String>> tagSets) {
    this.counts = counts;
    this.within = within;
    this.tagSets = tagSets;
  }

  /** A policy with no rule yet. */
  public static RetentionPolicy empty() {
    return EMPTY;
  }

  /** Keeps the newest snapshots. */
  public RetentionPolicy keepLast(int count) {
    return with(Reason.LAST, count);
  }

  /** Keeps one for each of the last hours. An hour that the clocks repeat counts as two. */
  public RetentionPolicy keepHourly(int count) {
    return with(Reason.HOURLY, count);
  }

  /** Keeps one for each of the last days. */
  public RetentionPolicy keepDaily(int count) {
    return with(Reason.DAILY, count);
  }

  /** Keeps one for each of the last weeks. */
  public RetentionPolicy keepWeekly(int count) {
    return with(Reason.WEEKLY, count);
  }

  /** Keeps one for each of the last months. */
  public RetentionPolicy keepMonthly(int count) {
    return with(Reason.MONTHLY, count);
  }

  /** Keeps one for each of the last years. */
  public RetentionPolicy keepYearly(int count) {
    return with(Reason.YEARLY, count);
  }

  /**
   * Keeps all that are less than {@code period} plus {@code duration} older than the newest of
   * their group. A change of the clocks may lengthen that span, and never shortens it.
   *
   * @throws IllegalArgumentException if either is negative
   */
  public RetentionPolicy keepWithin(Period period, Duration duration) {
    if (period.isNegative() || duration.isNegative()) {
      throw new IllegalArgumentException(
          "a span cannot be negative: " + period + " and " + duration);
    }
    return new RetentionPolicy(counts, new Span(period, duration), tagSets);
  }

  /**
   * Keeps all that have every one of these tags, or for an empty set all that have no tag. Each
   * call adds a rule.
   */
  public RetentionPolicy keepTagged(Set<String> tags) {
    return new RetentionPolicy(
        counts, within, Stream.concat(tagSets.stream(), Stream.of(Set.copyOf(tags))).toList());
  }

  /** Whether no rule is on. */
  public boolean isEmpty() {
    return counts.isEmpty() && within.equals(EMPTY.within) && tagSets.isEmpty();
  }

  /**
   * Judges snapshots, and changes nothing.
   *
   * @param now the present, in the time zone whose calendar counts
   * @return a verdict for each, group by group, and in a group oldest first
   * @throws IllegalArgumentException if the rules keep nothing of some group
   */
  public List<Verdict> apply(Collection<? extends Snapshot> snapshots, ZonedDateTime now) {
    return apply(snapshots, now.toInstant(), time -> LocalDateTime.ofInstant(time, now.getZone()));
  }

  /**
   * The same for a time zone that Java has no name for, such as one of POSIX rules.
   *
   * @param clock gives the local time at an instant
   */
  public List<Verdict> apply(
      Collection<? extends Snapshot> snapshots,
      Instant now,
      Function<Instant, LocalDateTime> clock) {
    Map<List<?>, List<Judged>> groups = new LinkedHashMap<>();
    snapshots.stream()
        .sorted(Comparator.comparing(Snapshot::time).thenComparing(Snapshot::id))
        .forEachOrdered(
            snapshot ->
                groups
                    .computeIfAbsent(
                        List.of(snapshot.host(), snapshot.absolutePaths()), _ -> new ArrayList<>())
                    .add(new Judged(snapshot, EnumSet.noneOf(Reason.class))));
    groups.values().forEach(group -> judge(group, now, clock));
    return groups.values().stream()
        .flatMap(List::stream)
        .<Verdict>map(
            judged -> new Judged(judged.snapshot(), Collections.unmodifiableSet(judged.reasons())))
        .toList();
  }

  private RetentionPolicy with(Reason rule, int count) {
    if (count < 0) {
      throw new IllegalArgumentException("a count cannot be negative: " + count);
    }
    Map<Reason, Integer> changed = new EnumMap<>(Reason.class);
    changed.putAll(counts);
    changed.put(rule, count);
    changed.remove(rule, 0);
    return new RetentionPolicy(changed, within, tagSets);
  }

  private void judge(List<Judged> group, Instant now, Function<Instant, LocalDateTime> clock) {
    List<Judged> newestFirst = new ArrayList<>();
    for (Judged judged : group.reversed()) {
      if (judged.snapshot().time().isAfter(now)) {
        judged.reasons().add(Reason.FUTURE);
      } else {
        newestFirst.add(judged);
      }
    }
    if (newestFirst.isEmpty()) {
      return;
    }
    counts.forEach((rule, count) -> keepCounted(newestFirst, rule, count, clock));
    Snapshot newest = newestFirst.getFirst().snapshot();
    Instant start = startOfSpan(newest.time(), clock);
    for (Judged judged : newestFirst) {
      List<String> tags = judged.snapshot().tags();
      if (judged.snapshot().time().isAfter(start)) {
        judged.reasons().add(Reason.WITHIN);
      }
      if (tagSets.stream()
          .anyMatch(wanted -> wanted.isEmpty() ? tags.isEmpty() : tags.containsAll(wanted))) {
        judged.reasons().add(Reason.TAG);
      }
    }
    if (newestFirst.stream().noneMatch(Verdict::isKept)) {
      throw new IllegalArgumentException(
          "the policy keeps no snapshot of "
              + newest.absolutePaths().stream()
                  .map(RawPath::toString)
                  .collect(Collectors.joining(", "))
              + " on "
              + newest.host());
    }
  }

  private static void keepCounted(
      List<Judged> newestFirst, Reason rule, int count, Function<Instant, LocalDateTime> clock) {
    Set<Object> periods = new HashSet<>();
    for (Judged judged : newestFirst) {
      if (periods.add(periodOf(judged.snapshot(), rule, clock))) {
        judged.reasons().add(rule);
        if (periods.size() == count) {
          return;
        }
      }
    }
    Set<Reason> oldest = newestFirst.getLast().reasons();
    if (!oldest.contains(rule)) {
      oldest.add(Reason.OLDEST);
    }
  }

  /** What is equal for the snapshots of which a rule keeps one. */
  private static Object periodOf(
      Snapshot snapshot, Reason rule, Function<Instant, LocalDateTime> clock) {
    LocalDateTime time = clock.apply(snapshot.time());
    return switch (rule) {
      case HOURLY -> List.of(time.truncatedTo(ChronoUnit.HOURS), offsetAt(snapshot.time(), clock));
      case DAILY -> time.toLocalDate();
      case WEEKLY -> time.toLocalDate().with(TemporalAdjusters.previousOrSame(DayOfWeek.MONDAY));
      case MONTHLY -> time.toLocalDate().withDayOfMonth(1);
      case YEARLY -> time.getYear();
      default -> snapshot.id();
    };
  }

  private static Duration offsetAt(Instant time, Function<Instant, LocalDateTime> clock) {
    return Duration.between(time, clock.apply(time).toInstant(ZoneOffset.UTC));
  }

  private Instant startOfSpan(Instant newest, Function<Instant, LocalDateTime> clock) {
    try {
      LocalDateTime start = clock.apply(newest).minus(within.period());
      Instant byWholeDays = start.toInstant(ZoneOffset.UTC).minus(offsetAt(newest, clock));
      Instant byClock = start.toInstant(ZoneOffset.UTC).minus(offsetAt(byWholeDays, clock));
      boolean isLonger = byClock.isBefore(byWholeDays) && clock.apply(byClock).equals(start);
      return (isLonger ? byClock : byWholeDays).minus(within.duration());
    } catch (DateTimeException | ArithmeticException _) {
      // It reaches back past the beginning of the calendar.
      return Instant.MIN;
    }
  }
}
