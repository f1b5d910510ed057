package dev.whorl.cli.print;

import dev.whorl.cli.text.RawText;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.ProgressListener;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Where a command prints. It gives its result twice, as {@linkplain #line lines} and as {@linkplain
 * #json JSON}, and the form that was not asked for is dropped. Messages go to standard error, and
 * may come from any thread. No control character gets through as text.
 */
public final class Output {
  /** Standard error gets all warnings, and JSON so many. */
  private static final int MAX_KEPT_WARNINGS = 1000;

  private final List<String> warnings = new ArrayList<>();
  private final StandardOutput out;
  private final PrintStream err;
  private final Optional<Terminal> terminal;
  private final Json json;
  private @Nullable ProgressDisplay progress;
  private Supplier<String> background = () -> "";
  private boolean backgroundIsDue;

  /** Prints the result to {@code out}, as JSON or as text, and all else to {@code err}. */
  public Output(OutputStream out, PrintStream err, Optional<Terminal> terminal, boolean asJson) {
    this.out = new StandardOutput(out);
    this.err = err;
    this.terminal = terminal;
    this.json = asJson ? JsonDocument.start(this.out) : Json.DROPPED;
  }

  /** Whether the result is wanted as JSON. */
  public boolean isJson() {
    return !json.equals(Json.DROPPED);
  }

  /** The result as JSON. Its outermost object is open. */
  public Json json() {
    return json;
  }

  /** Prints a line of the result. */
  public void line(String text) {
    if (!isJson()) {
      byte[] bytes = (printable(text) + "\n").getBytes(StandardCharsets.UTF_8);
      out.write(bytes, 0, bytes.length);
    }
  }

  /** Prints a number as a labelled line, or as a JSON field. */
  public void count(String label, String field, long value) {
    figure(label, Words.number(value));
    json.put(field, value);
  }

  /** Prints a number of bytes as a labelled line, or as a JSON field. */
  public void size(String label, String field, long bytes) {
    figure(label, Words.size(bytes));
    json.put(field, bytes);
  }

  /** Prints a word as a labelled line, or as a JSON field. */
  public void word(String label, String field, String value) {
    figure(label, value);
    json.put(field, value);
  }

  /** Prints a labelled line. */
  public void figure(String label, String value) {
    line(label + " ".repeat(Math.max(1, 20 - label.length())) + value);
  }

  /** Standard output itself, for a result that is neither lines nor JSON. */
  public OutputStream bytes() {
    return out;
  }

  /** Shows the lines so far, before a step that takes long. */
  public void flush() {
    out.flush();
  }

  /** Ends a long listing early, and quietly, once its reader has gone, as {@code head} does. */
  public void stopIfUnread() {
    if (out.isBroken()) {
      throw new ReaderGoneException();
    }
  }

  /** Prints a message. */
  public synchronized void note(String message) {
    if (progress != null) {
      progress.printAbove(printable(message));
    } else {
      err.println(printable(message));
    }
  }

  /** Prints a message about something that went wrong. */
  public void warn(String message) {
    note("whorl: " + message);
  }

  /**
   * Tells that the command may do other than the user meant: on standard error, and in the JSON's
   * {@code warnings}. That does not change the exit code.
   */
  public synchronized void warning(String message) {
    warn("warning: " + message);
    if (warnings.size() < MAX_KEPT_WARNINGS) {
      warnings.add(message);
    }
  }

  /**
   * Keeps a sentence that would help to understand a failure. After a success it is printed only on
   * a terminal, or if it is {@code surprising}.
   */
  public synchronized void background(Supplier<String> sentence, boolean surprising) {
    background = sentence;
    backgroundIsDue = surprising || terminal.isPresent();
  }

  /** That sentence, or an empty string. The caller prints it. */
  public synchronized String takeBackground() {
    backgroundIsDue = false;
    return background.get();
  }

  /** Prints a problem as it is found. */
  public void warn(Problem problem) {
    warn(problem.message());
  }

  /**
   * A listener that draws a progress bar until {@link #finish}; empty unless standard error is a
   * terminal.
   */
  public synchronized Optional<ProgressListener> progress(String task) {
    startProgress(task);
    return Optional.ofNullable(progress);
  }

  /** Starts that progress bar for a command that counts its bytes itself. */
  public synchronized void startProgress(String task) {
    progress =
        terminal.isPresent() ? new ProgressDisplay(task, err, terminal.get().columns()) : null;
  }

  /** Moves the progress bar, if there is one, to a number of bytes. */
  public synchronized void advance(long bytes) {
    if (progress != null) {
      progress.advance(bytes);
    }
  }

  /**
   * Removes the progress bar and completes the result. Returns false, with a message, if it could
   * not be written.
   */
  public synchronized boolean finish() {
    if (progress != null) {
      progress.close();
      progress = null;
    }
    json.unwind().put("warnings", warnings);
    json.finish();
    out.flush();
    if (backgroundIsDue) {
      note(takeBackground());
    }
    Optional<String> failure = out.failure();
    failure.ifPresent(reason -> warn("cannot write to standard output: " + reason));
    return failure.isEmpty();
  }

  /**
   * Shows each character that controls a terminal, or the direction of text, or is no character, as
   * its bytes.
   */
  static String printable(String text) {
    StringBuilder shown = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (Character.isISOControl(c)
          || (c >= 0x2028 && c <= 0x202e)
          || (c >= 0x2066 && c <= 0x2069)) {
        HexFormat.of()
            .withPrefix("\\x")
            .formatHex(shown, String.valueOf(c).getBytes(StandardCharsets.UTF_8));
      } else {
        shown.append(c);
      }
    }
    return RawText.shown(shown.toString());
  }
}
