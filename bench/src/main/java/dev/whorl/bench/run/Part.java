package dev.whorl.bench.run;

import dev.whorl.bench.result.Recorder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A group of measurements that can be run by name. */
public interface Part {
  /** Checks the options and gets whatever the runs need. */
  void prepare() throws Exception;

  /** Where to measure unless the user names a folder. */
  Path defaultDirectory();

  /** How many runs to make unless the user says. */
  default int defaultRuns() {
    return 3;
  }

  /** Measures every subject once. Runs count from 0, and share {@code scratch}. */
  void run(int run, Path scratch, Recorder recorder) throws Exception;

  /** The order of subjects in a run. It rotates, so that drift does not always hit the same one. */
  static <T> List<T> inTurn(List<T> subjects, int run) {
    List<T> order = new ArrayList<>(subjects);
    Collections.rotate(order, -run);
    return order;
  }
}
