package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.StandardInput;
import dev.whorl.cli.print.Keyboard;
import dev.whorl.cli.print.Terminal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** One run of the command, and what it printed. */
record Run(int exit, String out, String err) {
  /** What a run is given besides its arguments. */
  static final class Setup {
    private byte[] in = {};
    private final Map<String, String> variables = new HashMap<>();
    private Deque<String> answers;
    private Optional<Terminal> terminal = Optional.empty();
    private String outputFailure;

    Setup input(String text) {
      in = text.getBytes(StandardCharsets.UTF_8);
      return this;
    }

    Setup variable(String name, Object value) {
      variables.put(name, value.toString());
      return this;
    }

    /** Somebody types these answers, and then Ctrl-D. The questions show in the messages. */
    Setup typing(String... lines) {
      answers = new ArrayDeque<>(List.of(lines));
      return this;
    }

    Setup onTerminal() {
      terminal = Optional.of(() -> 100);
      return this;
    }

    Setup outputFailsWith(String reason) {
      outputFailure = reason;
      return this;
    }

    Run whorl(Object... arguments) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      ByteArrayOutputStream err = new ByteArrayOutputStream();
      Keyboard keyboard =
          question -> {
            err.writeBytes((question + "\n").getBytes(StandardCharsets.UTF_8));
            return Optional.ofNullable(answers.poll())
                .map(line -> line.getBytes(StandardCharsets.UTF_8));
          };
      Environment environment =
          new Environment(
              StandardInput.of(new ByteArrayInputStream(in)),
              outputFailure == null ? out : new Failing(outputFailure),
              new PrintStream(err, true, StandardCharsets.UTF_8),
              variables,
              terminal,
              answers == null ? Optional.empty() : Optional.of(keyboard));
      int exit =
          Whorl.run(environment, Stream.of(arguments).map(Object::toString).toArray(String[]::new));
      return new Run(
          exit, out.toString(StandardCharsets.UTF_8), err.toString(StandardCharsets.UTF_8));
    }
  }

  private static final class Failing extends OutputStream {
    private final String reason;

    Failing(String reason) {
      this.reason = reason;
    }

    @Override
    public void write(int b) throws IOException {
      throw new IOException(reason);
    }
  }

  static Setup given() {
    return new Setup();
  }

  static Run whorl(Object... arguments) {
    return given().whorl(arguments);
  }

  Run exits(int expected) {
    assertThat(exit).as("the exit code of %s", this).isEqualTo(expected);
    return this;
  }

  /** Checks for this exit code, and for an error of a line or two that holds all these parts. */
  Run fails(int expected, Object... parts) {
    exits(expected);
    assertThat(err).startsWith("whorl: ").contains(Stream.of(parts).map(Object::toString).toList());
    assertThat(err.lines()).hasSizeBetween(1, 2);
    return this;
  }

  /** Standard output, which must be exactly one JSON object. */
  JsonNode json() {
    try {
      JsonNode document =
          new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS).readTree(out);
      assertThat(document.isObject()).as(out).isTrue();
      return document;
    } catch (IOException e) {
      throw new AssertionError("not one JSON document: " + out, e);
    }
  }

  long number(String field) {
    return json().required(field).longValue();
  }
}
