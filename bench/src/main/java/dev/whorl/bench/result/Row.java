package dev.whorl.bench.result;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The runs of one workload on one subject: the schema of every result file.
 *
 * @param ratio how many times as good the median is as the best peer's, so that above 1 is a win in
 *     any unit; null when no peer was measured, or a figure of zero leaves nothing to divide by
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
    Device device,
    String hardware) {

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
        part, workload, subject, role, note, parameters, unit, all, middle, null, device, hardware);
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
        device,
        hardware);
  }
}
