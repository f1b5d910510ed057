package dev.whorl.cli.repository;

import dev.whorl.cli.command.Failure;
import dev.whorl.pipeline.RetentionPolicy;
import java.time.Duration;
import java.time.Period;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options of {@code forget} that make a retention policy. */
final class KeepOptions {
  private static final String SPAN_PART = "(\\d{1,6})([ymwdh])";

  @Option(
      names = "--keep-last",
      paramLabel = "N",
      order = 1,
      converter = Count.class,
      description = "Keep the newest N. Any N may be 'unlimited'.")
  @Nullable Integer last;

  @Option(
      names = "--keep-hourly",
      paramLabel = "N",
      order = 2,
      converter = Count.class,
      description = "Keep the newest of each of the last N hours that have one.")
  @Nullable Integer hourly;

  @Option(
      names = "--keep-daily",
      paramLabel = "N",
      order = 3,
      converter = Count.class,
      description = "The same for days.")
  @Nullable Integer daily;

  @Option(
      names = "--keep-weekly",
      paramLabel = "N",
      order = 4,
      converter = Count.class,
      description = "The same for weeks, from Monday.")
  @Nullable Integer weekly;

  @Option(
      names = "--keep-monthly",
      paramLabel = "N",
      order = 5,
      converter = Count.class,
      description = "The same for months.")
  @Nullable Integer monthly;

  @Option(
      names = "--keep-yearly",
      paramLabel = "N",
      order = 6,
      converter = Count.class,
      description = "The same for years.")
  @Nullable Integer yearly;

  @Option(
      names = "--keep-within",
      paramLabel = "SPAN",
      order = 7,
      description = "Keep all within this span of the newest, such as 1y6m2w3d12h.")
  @Nullable String within;

  @Option(
      names = "--keep-tag",
      paramLabel = "TAG[,TAG]",
      order = 8,
      description = "Keep those with all these tags. May be repeated.")
  List<String> tagLists = new ArrayList<>();

  /** Reads a number of snapshots or periods. */
  static final class Count implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      if (text.equalsIgnoreCase("unlimited") || text.equals("-1")) {
        return Integer.MAX_VALUE;
      }
      if (!text.matches("\\d{1,9}")) {
        throw new TypeConversionException(
            "'" + text + "' is not a count such as 7, or 'unlimited'");
      }
      return Integer.parseInt(text);
    }
  }

  /** Whether any of the options was given, if only as zero. */
  boolean isGiven() {
    return Stream.<@Nullable Object>of(last, hourly, daily, weekly, monthly, yearly, within)
            .anyMatch(Objects::nonNull)
        || !tagLists.isEmpty();
  }

  RetentionPolicy policy() {
    RetentionPolicy policy =
        RetentionPolicy.empty()
            .keepLast(orZero(last))
            .keepHourly(orZero(hourly))
            .keepDaily(orZero(daily))
            .keepWeekly(orZero(weekly))
            .keepMonthly(orZero(monthly))
            .keepYearly(orZero(yearly));
    for (String list : tagLists) {
      policy = policy.keepTagged(SnapshotFilter.tagsIn(list));
    }
    return within == null ? policy : keepWithin(policy, within);
  }

  private static int orZero(@Nullable Integer count) {
    return count == null ? 0 : count;
  }

  private static RetentionPolicy keepWithin(RetentionPolicy policy, String span) {
    if (!span.matches("(" + SPAN_PART + "){1,5}")) {
      throw Failure.usage(
          "--keep-within: '" + span + "' is not a span such as 30d or 1y6m",
          "The units are y, m for months, w, d and h.");
    }
    Period period = Period.ZERO;
    Duration hours = Duration.ZERO;
    Matcher part = Pattern.compile(SPAN_PART).matcher(span);
    while (part.find()) {
      if (part.group(2).equals("h")) {
        hours = hours.plusHours(Integer.parseInt(part.group(1)));
      } else {
        period = period.plus(Period.parse("P" + part.group()));
      }
    }
    return policy.keepWithin(period, hours);
  }
}
