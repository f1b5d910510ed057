package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Keyboard;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.text.RawText;
import dev.whorl.cli.text.TextLines;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.RawPath;
import java.io.ByteArrayInputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Gets passwords from files, variables and the keyboard. All three are read by one rule, so that a
 * password means the same from each. No message quotes one.
 */
final class Passwords {
  static final int TRIES = 3;

  private Passwords() {}

  /**
   * The password in {@code file}, or else in the file that {@code VARIABLE_FILE} names, or else in
   * the variable.
   */
  static Optional<char[]> given(Environment environment, @Nullable Path file, String variable) {
    Optional<Path> named =
        Optional.ofNullable(file)
            .or(() -> environment.variable(variable + "_FILE").map(RawText::path));
    if (named.isPresent()) {
      return Optional.of(inFile(named.get()));
    }
    return environment
        .variable(variable)
        .map(
            value ->
                parse(RawPath.of(value).bytes(), variable)
                    .orElseThrow(() -> refusal(variable + " is blank", "")));
  }

  /** Asks once. An empty answer gives no password. */
  static Optional<char[]> ask(Keyboard keyboard, String question) {
    return parse(
        keyboard.askUnseen(question).orElseThrow(() -> refusal("no password was typed", "")),
        "what was typed");
  }

  /**
   * Asks for a new password, until it has been typed the same twice. An empty answer gives none.
   */
  static Optional<char[]> choose(Keyboard keyboard, String question, Output output) {
    for (int tries = 1; ; tries++) {
      Optional<char[]> first = ask(keyboard, question);
      if (first.isEmpty()
          || Arrays.equals(first.get(), ask(keyboard, "The same again: ").orElse(null))) {
        return first;
      }
      if (tries == TRIES) {
        throw refusal("the two passwords differ", "");
      }
      output.note("The two differ. Try again.");
    }
  }

  static Failure refusal(String message, String advice) {
    return new Failure(Exit.WRONG_PASSWORD, message, advice);
  }

  private static char[] inFile(Path file) {
    String name = "the password file " + RawPath.of(file);
    try (TextLines lines = TextLines.open(file)) {
      return parse(lines, name)
          .orElseThrow(() -> refusal(name + " is empty", "Write the password in it, on one line."));
    } catch (StorageException e) {
      throw refusal(
          String.valueOf(e.getMessage()), "That file should hold a password, on one line.");
    }
  }

  private static Optional<char[]> parse(byte[] bytes, String name) {
    try (TextLines lines = new TextLines(new ByteArrayInputStream(bytes), name)) {
      return parse(lines, name);
    } catch (StorageException e) {
      throw refusal(String.valueOf(e.getMessage()), "");
    }
  }

  /**
   * The one line that is not blank. To guess at a code page, or at which line is meant, could lock
   * the user out.
   */
  private static Optional<char[]> parse(TextLines lines, String name) {
    if (!lines.next()) {
      return Optional.empty();
    }
    CharBuffer text;
    try {
      text =
          StandardCharsets.UTF_8
              .newDecoder()
              .decode(ByteBuffer.wrap(lines.bytes(), lines.start(), lines.end() - lines.start()));
    } catch (CharacterCodingException _) {
      throw notText(name);
    }
    if (text.chars().anyMatch(c -> c == 0)) {
      throw notText(name);
    }
    if (lines.next()) {
      throw refusal(name + " has more than one line", "A password is one line of text.");
    }
    char[] password = new char[text.remaining()];
    text.get(password);
    return Optional.of(password);
  }

  private static Failure notText(String name) {
    return refusal(
        name + " is not UTF-8 text",
        "Give the password in UTF-8, not in an older code page or as binary data.");
  }
}
