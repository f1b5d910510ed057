package dev.whorl.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.RetentionPolicy.Reason;
import dev.whorl.pipeline.RetentionPolicy.Verdict;
import java.time.Duration;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.Period;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RetentionPolicyTest {
  private static final RetentionPolicy EMPTY = RetentionPolicy.empty();
  private static final ZonedDateTime NOW =
      ZonedDateTime.of(2027, 2, 1, 12, 0, 0, 0, ZoneId.of("Europe/Berlin"));

  /** Clocks that change by an hour, by half of one, at midnight, and never. */
  private static final List<String> ZONES =
      List.of("Europe/Berlin", "Australia/Lord_Howe", "America/Havana", "Asia/Kathmandu");

  /** The model's periods, as patterns: a week-based year and week are ISO's in Britain. */
  private static final List<String> PERIODS =
      List.of("uuuu-MM-dd HH xxx", "uuuu-MM-dd", "YYYY-ww", "uuuu-MM", "uuuu");

  private record Fake(
      String id, Instant time, String host, List<RawPath> absolutePaths, List<String> tags)
      implements Snapshot {
    @Override
    public List<RawPath> paths() {
      return List.of(RawPath.of(id));
    }

    @Override
    public long files() {
      return 0;
    }

    @Override
    public long folders() {
      return 0;
    }

    @Override
    public long bytes() {
      return 0;
    }
  }

  private static Snapshot at(String time, String... tags) {
    return new Fake(
        time,
        OffsetDateTime.parse(time).toInstant(),
        "host",
        List.of(RawPath.of("/data")),
        List.of(tags));
  }

  private static List<String> reasons(RetentionPolicy policy, String... times) {
    return policy.apply(Stream.of(times).map(time -> at(time)).toList(), NOW).stream()
        .map(
            verdict ->
                verdict.reasons().stream().map(Reason::name).collect(Collectors.joining(" ")))
        .toList();
  }

  private static Set<Snapshot> kept(
      RetentionPolicy policy, Collection<Snapshot> snapshots, ZonedDateTime now) {
    return policy.apply(snapshots, now).stream()
        .filter(Verdict::isKept)
        .map(Verdict::snapshot)
        .collect(Collectors.toSet());
  }

  @Test
  void aWeekRunsFromMondayAcrossNewYear() {
    assertThat(
            reasons(
                EMPTY.keepWeekly(2).keepYearly(2),
                "2026-12-27T23:59+01",
                "2026-12-28T00:00+01",
                "2026-12-31T23:59+01",
                "2027-01-03T23:59+01"))
        .containsExactly("WEEKLY", "", "YEARLY", "WEEKLY YEARLY");
  }

  @Test
  void theOldestStaysUntilARuleIsFull() {
    String[] times = {
      "2026-05-01T08:00Z", "2026-05-01T09:00Z", "2026-05-01T10:00Z", "2026-07-09T08:00Z"
    };
    assertThat(reasons(EMPTY.keepDaily(3), times)).containsExactly("OLDEST", "", "DAILY", "DAILY");
    assertThat(reasons(EMPTY.keepDaily(2), times)).containsExactly("", "", "DAILY", "DAILY");
  }

  @Test
  void aChangeOfTheClocksCostsNoSnapshot() {
    assertThat(
            reasons(
                EMPTY.keepHourly(2),
                "2026-10-25T01:30+02",
                "2026-10-25T02:30+02",
                "2026-10-25T02:30+01"))
        .containsExactly("", "HOURLY", "HOURLY");
    RetentionPolicy day = EMPTY.keepWithin(Period.ofDays(1), Duration.ZERO);
    assertThat(reasons(day, "2026-03-28T11:00+01", "2026-03-28T11:30+01", "2026-03-29T12:00+02"))
        .containsExactly("", "WITHIN", "WITHIN");
    assertThat(reasons(day, "2026-10-24T12:00+02", "2026-10-24T12:30+02", "2026-10-25T12:00+01"))
        .containsExactly("", "WITHIN", "WITHIN");
  }

  @Test
  void aSpanMayBeLongerThanTime() {
    assertThat(
            reasons(
                EMPTY.keepWithin(Period.ofYears(Integer.MAX_VALUE), Duration.ZERO),
                "1901-01-01T00:00Z",
                "2026-01-01T00:00Z"))
        .containsExactly("WITHIN", "WITHIN");
  }

  @Test
  void aTagRuleNeedsAllItsTags() {
    List<Snapshot> all =
        List.of(
            at("2026-01-01T00:00Z", "a"),
            at("2026-01-02T00:00Z", "a", "b"),
            at("2026-01-03T00:00Z"));
    assertThat(kept(EMPTY.keepTagged(Set.of("a", "b")), all, NOW)).containsOnly(all.get(1));
    assertThat(kept(EMPTY.keepTagged(Set.of("b")).keepTagged(Set.of()), all, NOW))
        .containsOnly(all.get(1), all.get(2));
  }

  @Test
  void aPolicyThatEmptiesAGroupIsRefused() {
    assertThat(EMPTY.keepLast(1).keepLast(0).keepWithin(Period.ZERO, Duration.ZERO).isEmpty())
        .isTrue();
    for (RetentionPolicy policy : List.of(EMPTY, EMPTY.keepTagged(Set.of("unused")))) {
      assertThatThrownBy(() -> reasons(policy, "2026-01-01T00:00Z", "2099-01-01T00:00Z"))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessageContaining("/data on host");
    }
    assertThatThrownBy(() -> EMPTY.keepDaily(-1)).isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void randomHistoriesAgreeWithAModel() {
    Random random = new Random(Seeds.next("randomHistoriesAgreeWithAModel"));
    for (int round = 0; round < 1000; round++) {
      ZonedDateTime now =
          NOW.minusDays(random.nextInt(400))
              .withZoneSameInstant(ZoneId.of(ZONES.get(random.nextInt(ZONES.size()))));
      int last = 1 + random.nextInt(3);
      int[] counts = random.ints(PERIODS.size(), -6, 10).map(count -> Math.max(0, count)).toArray();
      Duration span = Duration.ofHours(random.nextInt(3) * 40L);
      RetentionPolicy policy =
          EMPTY
              .keepLast(last)
              .keepHourly(counts[0])
              .keepDaily(counts[1])
              .keepWeekly(counts[2])
              .keepMonthly(counts[3])
              .keepYearly(counts[4])
              .keepWithin(Period.ZERO, span)
              .keepTagged(Set.of("pinned"));

      List<Snapshot> all = new ArrayList<>();
      Set<Snapshot> expected = new HashSet<>();
      for (int group = 0; group < 3; group++) {
        List<Snapshot> history = history(random, group, now.toInstant());
        expected.addAll(model(history, last, counts, span, now.getZone()));
        all.addAll(history);
        Snapshot like = history.getFirst();
        for (int i = random.nextInt(4); i > 0; i--) {
          all.add(
              new Fake(
                  group + " future " + i,
                  now.toInstant().plusSeconds(1L << random.nextInt(33)),
                  like.host(),
                  like.absolutePaths(),
                  List.of()));
          expected.add(all.getLast());
        }
      }
      Collections.shuffle(all, random);

      assertThat(policy.apply(all, now)).hasSameSizeAs(all);
      assertThat(kept(policy, all, now)).as("round %d", round).isEqualTo(expected);
      assertThat(kept(policy, expected, now)).as("a second forget").isEqualTo(expected);
      assertThat(kept(policy.keepDaily(counts[1] + 1), all, now))
          .as("a larger count")
          .containsAll(expected);
    }
  }

  /** One group, newest first, with gaps from a second to a year. */
  private static List<Snapshot> history(Random random, int group, Instant now) {
    List<Snapshot> history = new ArrayList<>();
    int scale = 10 + random.nextInt(16);
    Instant time = now;
    for (int i = random.nextInt(40); i >= 0; i--) {
      history.add(
          new Fake(
              group + " " + i,
              time,
              "host" + group % 2,
              List.of(RawPath.of("/data" + group / 2)),
              random.nextInt(15) == 0 ? List.of("pinned") : List.of()));
      time = time.minusSeconds(1 + random.nextInt(1 << random.nextInt(scale)));
    }
    return history;
  }

  private static Set<Snapshot> model(
      List<Snapshot> newestFirst, int last, int[] counts, Duration span, ZoneId zone) {
    Set<Snapshot> kept = new HashSet<>(newestFirst.subList(0, Math.min(last, newestFirst.size())));
    for (int rule = 0; rule < counts.length; rule++) {
      DateTimeFormatter period =
          DateTimeFormatter.ofPattern(PERIODS.get(rule), Locale.UK).withZone(zone);
      Map<String, Snapshot> newestOfEach = new LinkedHashMap<>();
      newestFirst.forEach(
          snapshot -> newestOfEach.putIfAbsent(period.format(snapshot.time()), snapshot));
      Stream.concat(newestOfEach.values().stream(), Stream.of(newestFirst.getLast()))
          .limit(counts[rule])
          .forEach(kept::add);
    }
    newestFirst.stream()
        .filter(
            snapshot ->
                !snapshot.tags().isEmpty()
                    || Duration.between(snapshot.time(), newestFirst.getFirst().time())
                            .compareTo(span)
                        < 0)
        .forEach(kept::add);
    return kept;
  }
}
