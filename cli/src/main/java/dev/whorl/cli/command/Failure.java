package dev.whorl.cli.command;

import dev.whorl.cli.print.Output;
import dev.whorl.device.DamagedException;
import dev.whorl.device.LockedException;
import dev.whorl.pipeline.NoRepositoryException;
import dev.whorl.pipeline.WrongPasswordException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;

/** Ends a command with an exit code, and a line or two on what failed and what to do. */
public final class Failure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Exit exit;
  private final String advice;

  /** A failure. The advice is a sentence, or empty if the message says it all. */
  public Failure(Exit exit, String message, String advice) {
    super(message);
    this.exit = exit;
    this.advice = advice;
  }

  /** Arguments that parse, but make no sense. */
  public static Failure usage(String message, String advice) {
    return new Failure(Exit.USAGE, message, advice);
  }

  /**
   * Makes something of the user's arguments, whose {@link IllegalArgumentException} is wrong usage.
   */
  public static <T> T checking(Supplier<T> step) {
    try {
      return step.get();
    } catch (IllegalArgumentException e) {
      throw usage(String.valueOf(e.getMessage()), "");
    }
  }

  /** What to tell the user about something that a command threw. */
  static Failure of(Throwable thrown) {
    String message = Objects.requireNonNullElse(thrown.getMessage(), thrown.toString());
    return switch (thrown) {
      case Failure failure -> failure;
      case NoRepositoryException _ ->
          new Failure(
              Exit.NO_REPOSITORY,
              message,
              "Check the path and that its disk is mounted, or create one with 'whorl init' or 'whorl backup --init'.");
      case WrongPasswordException _ -> new Failure(Exit.WRONG_PASSWORD, message, "");
      case LockedException _ -> new Failure(Exit.LOCKED, message, "");
      case DamagedException _ -> new Failure(Exit.DAMAGE, message, "");
      case UncheckedIOException _ -> new Failure(Exit.FAILED, message, "");
      case CancellationException _ -> new Failure(Exit.INTERRUPTED, "interrupted", "");
      case OutOfMemoryError _ ->
          new Failure(
              Exit.FAILED,
              "out of memory: " + message,
              "Allow more, for instance with WHORL_JAVA_OPTS=-Xmx4g.");
      default ->
          new Failure(
              Exit.FAILED,
              "unexpected " + thrown,
              "Run the command again with --debug, and report what it prints.");
    };
  }

  Exit exit() {
    return exit;
  }

  void print(Output output) {
    String message = Objects.requireNonNull(getMessage());
    output.warn(message);
    String more = (OptionAdvice.on(message).orElse(advice) + " " + output.takeBackground()).strip();
    if (!more.isEmpty()) {
      output.note(more);
    }
    output.json().unwind().put("error", message).put("exitCode", exit.code());
  }
}
