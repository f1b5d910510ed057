package dev.whorl.bench.index;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Subject;
import dev.whorl.bench.result.Unit;
import java.util.Map;

/**
 * One measurement, on its way from the JVM that made it to the results.
 *
 * @param capped whether the time cap stopped the work before its end
 */
record Figure(String workload, int threads, Unit unit, double value, boolean capped) {
  Figure(String workload, int threads, Unit unit, double value) {
    this(workload, threads, unit, value, false);
  }

  void addTo(Recorder recorder, Subject subject, Map<String, String> parameters) {
    recorder.add(workload, subject, parameters, unit, value, capped);
  }
}
