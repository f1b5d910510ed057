package dev.whorl.cli.command;

import dev.whorl.cli.print.Keyboard;
import dev.whorl.cli.print.Terminal;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Map;
import java.util.Optional;

/**
 * What a command sees of its process. Tests supply their own.
 *
 * @param terminal the terminal that {@code err} leads to, if it leads to one
 * @param keyboard where to ask for a password, if anybody can answer
 */
public record Environment(
    StandardInput in,
    OutputStream out,
    PrintStream err,
    Map<String, String> variables,
    Optional<Terminal> terminal,
    Optional<Keyboard> keyboard) {
  /** The value of a variable, unless it is unset or empty. */
  public Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name)).filter(value -> !value.isEmpty());
  }
}
