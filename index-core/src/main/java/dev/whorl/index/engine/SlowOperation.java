package dev.whorl.index.engine;

import jdk.jfr.Category;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Threshold;
import org.jspecify.annotations.Nullable;

/**
 * Times an operation for Java Flight Recorder. The event's class is loaded only once something
 * records, since registering it takes a noticeable part of a short command's time.
 */
final class SlowOperation {
  private static final boolean HAS_RECORDER = ModuleLayer.boot().findModule("jdk.jfr").isPresent();
  private static final SlowOperation UNRECORDED = new SlowOperation(null);

  @Name("dev.whorl.IndexOperation")
  @Label("Index Operation")
  @Description("An operation of a Whorl index that took long")
  @Category("Whorl")
  @Threshold("20 ms")
  @StackTrace(false)
  @SuppressWarnings("UnusedVariable") // The recorder reads the fields.
  private static final class Recorded extends Event {
    @Label("Operation")
    String operation = "";

    @Label("Directory")
    String directory = "";
  }

  private final @Nullable Recorded event;

  private SlowOperation(@Nullable Recorded event) {
    this.event = event;
  }

  static SlowOperation begin() {
    if (!HAS_RECORDER || !FlightRecorder.isInitialized()) {
      return UNRECORDED;
    }
    Recorded event = new Recorded();
    event.begin();
    return new SlowOperation(event);
  }

  /** Records the operation if it took longer than the recording's threshold. */
  void end(String operation, Setting setting) {
    if (event != null) {
      event.end();
      if (event.shouldCommit()) {
        event.operation = operation;
        event.directory = setting.files().directory().toString();
        event.commit();
      }
    }
  }
}
