package dev.whorl.cli.print;

import java.util.Optional;

/** Somebody at a terminal, who can be asked for a secret. */
@FunctionalInterface
public interface Keyboard {
  /**
   * Shows a question, and returns the line that is typed unseen; empty if the input ends instead.
   */
  Optional<byte[]> askUnseen(String question);

  /**
   * The terminal of this process, wherever its standard streams lead; empty if it has none, or runs
   * in the background.
   */
  static Optional<Keyboard> ofProcess() {
    return Tty.isOurs() ? Optional.of(Tty::askUnseen) : Optional.empty();
  }
}
