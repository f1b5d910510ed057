package dev.whorl.bench.result;

import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The runs of one workload on one subject: the schema of every result file.
 *
 * @param ratio how many times as good the median is as the best peer's, so that above 1 is a win in
 *     any unit; null when no peer was measured, or a figure of zero leaves nothing to divide by
 * @param capped whether a time cap stopped any of the runs before the end of its work
 */
public record Row(
    String part,
    String workload,
    String subject,
    Role role,
    String note,
    Map<String, String> parameters,
    Unit unit,
    List<Double> runs,
    double median,
    @Nullable Double ratio,
    boolean capped,
    Device device,
    String hardware) {

  /**
   * How many times as good the median is as that of the same store in the last release, if this row
   * is ours and {@code rows} has the release's. A subject's name ends in its store.
   */
  public OptionalDouble releaseRatio(List<Row> rows) {
    return rows.stream()
        .filter(other -> role == Role.OURS && other.role == Role.RELEASE)
        .filter(other -> competesWith(other) && store().equals(other.store()))
        .mapToDouble(release -> unit.advantage(median, release.median))
        .filter(Double::isFinite)
        .findFirst();
  }

  private String store() {
    int dash = subject.lastIndexOf('-');
    return dash < 0 ? "" : subject.substring(dash + 1);
  }

  /** Whether the two were measured under the same conditions, whatever the workload. */
  boolean sharesSetting(Row other) {
    return part.equals(other.part)
        && parameters.equals(other.parameters)
        && device == other.device
        && hardware.equals(other.hardware);
  }

  boolean competesWith(Row other) {
    return sharesSetting(other) && workload.equals(other.workload) && unit == other.unit;
  }

  Row withRunsOf(Row other) {
    List<Double> all = Stream.concat(runs.stream(), other.runs.stream()).toList();
    List<Double> sorted = all.stream().sorted().toList();
    double middle = (sorted.get((all.size() - 1) / 2) + sorted.get(all.size() / 2)) / 2;
    return new Row(
        part,
        workload,
        subject,
        role,
        note,
        parameters,
        unit,
        all,
        middle,
        null,
        capped || other.capped,
        device,
        hardware);
  }

  Row withRatio(@Nullable Double newRatio) {
    return new Row(
        part,
        workload,
        subject,
        role,
        note,
        parameters,
        unit,
        runs,
        median,
        newRatio,
        capped,
        device,
        hardware);
  }
}
