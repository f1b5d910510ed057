package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The sources of {@code scripts/fault-check} call internal classes, and Maven builds none. */
class FaultCheckTest {
  @Test
  void itsJobsCompile(@TempDir Path classes) throws IOException {
    String[] arguments;
    try (Stream<Path> files =
        Files.list(Path.of(System.getProperty("whorl.root"), "scripts/lib/faults"))) {
      arguments =
          Stream.concat(
                  Stream.of("-cp", System.getProperty("java.class.path"), "-d", classes.toString()),
                  files.map(Path::toString).filter(name -> name.endsWith(".java")))
              .toArray(String[]::new);
    }
    StringWriter errors = new StringWriter();
    PrintWriter out = new PrintWriter(errors);
    int exit = ToolProvider.findFirst("javac").orElseThrow().run(out, out, arguments);
    assertThat(exit).as(errors.toString()).isZero();
    assertThat(classes.resolve("Sweep.class")).exists();
  }
}
