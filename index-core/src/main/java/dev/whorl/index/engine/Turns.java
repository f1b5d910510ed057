package dev.whorl.index.engine;

import dev.whorl.device.DiskFullException;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Picks the next step. The kinds of work take turns, and one that falls behind gets more of them
 * than flushes do, which slows the writers who cause it.
 */
final class Turns {
  private enum Task {
    FLUSH("memtable flush"),
    LOG("log allocation"),
    TABLE("table step"),
    CHECKPOINT("checkpoint"),
    COMPACTION("compaction step");

    final String label;

    Task(String label) {
      this.label = label;
    }
  }

  private static final List<Task> TASKS = List.of(Task.values());

  private final Setting setting;
  private final Compactor compactor;
  private final Consumer<Generation> onSwitch;
  private int turn;
  private int stepsInTurn;
  private boolean putOff;

  /** Tells {@code onSwitch} of the generation that a compaction has switched the callers to. */
  Turns(Setting setting, Compactor compactor, Consumer<Generation> onSwitch) {
    this.setting = setting;
    this.compactor = compactor;
    this.onSwitch = onSwitch;
  }

  /** Does a step, and returns false if there is none. */
  boolean step(Generation current, boolean idle) {
    putOff = false;
    SlowOperation pacing = SlowOperation.begin();
    if (unlessFull(current::paceFlushes)) {
      pacing.end("device flush", setting);
      return true;
    }
    for (int tries = 0; tries < TASKS.size(); tries++) {
      Task task = TASKS.get(turn);
      boolean worked = false;
      SlowOperation timed = SlowOperation.begin();
      try {
        worked = unlessFull(() -> run(task, current, idle));
      } finally {
        if (!worked || stepsInTurn++ >= extraSteps(task, current)) {
          turn = (turn + 1) % TASKS.size();
          stepsInTurn = 0;
        }
      }
      if (worked) {
        timed.end(task.label, setting);
        return true;
      }
    }
    return false;
  }

  /** Whether the last step met a full disk. Writers hear of that when they run out of room. */
  boolean wasPutOff() {
    return putOff;
  }

  private boolean unlessFull(BooleanSupplier step) {
    try {
      return step.getAsBoolean();
    } catch (DiskFullException _) {
      putOff = true;
      return false;
    }
  }

  private boolean run(Task task, Generation current, boolean idle) {
    return switch (task) {
      case FLUSH -> current.flush() || (idle && current.freezeWhenIdle());
      case LOG -> current.log.allocateAhead() || (idle && current.log.mirrorCommit());
      case TABLE -> current.table.maintain(idle);
      case CHECKPOINT -> current.checkpointIfDue();
      case COMPACTION -> compactor.step(current, onSwitch);
    };
  }

  private int extraSteps(Task task, Generation current) {
    return switch (task) {
      case TABLE -> current.table.backlog();
      case COMPACTION -> compactor.extraSteps();
      default -> 0;
    };
  }
}
