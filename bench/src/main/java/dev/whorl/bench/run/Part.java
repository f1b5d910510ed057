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

  /** Measures every subject once, and leaves {@code scratch} empty. Runs count from 0. */
  void run(int run, Path scratch, Recorder recorder) throws Exception;

  /** The order of subjects in a run. It rotates, so that drift does not always hit the same one. */
  static <T> List<T> inTurn(List<T> subjects, int run) {
    List<T> order = new ArrayList<>(subjects);
    Collections.rotate(order, -run);
    return order;
  }
}
