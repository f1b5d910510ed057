package dev.whorl.cli.command;

import dev.whorl.pipeline.Outcome;

/** The exit codes. Scripts rely on them, so they never change. */
public enum Exit {
  DONE(0),
  FAILED(1),
  USAGE(2),
  INCOMPLETE(3),
  DAMAGE(4),
  NO_REPOSITORY(10),
  LOCKED(11),
  WRONG_PASSWORD(12),
  INTERRUPTED(130);

  private final int code;

  Exit(int code) {
    this.code = code;
  }

  /**
   * The exit of an operation that ran to its end, where problems short of damage mean {@code
   * troubled}.
   */
  public static Exit of(Outcome outcome, Exit troubled) {
    if (outcome.foundDamage()) {
      return DAMAGE;
    }
    return outcome.problemCount() > 0 ? troubled : DONE;
  }

  /** The number that the process exits with. */
  public int code() {
    return code;
  }
}
