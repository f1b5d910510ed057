package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The example of docs/index.md, compiled and run as it stands there. */
class IndexPageTest {
  @Test
  void theExamplePrintsWhatThePageSays(@TempDir Path scratch) throws Exception {
    String page = Files.readString(Path.of(System.getProperty("whorl.root"), "docs", "index.md"));
    Path source = Files.writeString(scratch.resolve("Example.java"), block(page, "java"));
    Path printed = scratch.resolve("printed");
    Path errors = scratch.resolve("errors");

    Process example =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                source.toString(),
                scratch.resolve("index").toString())
            .redirectOutput(printed.toFile())
            .redirectError(errors.toFile())
            .start();
    try {
      assertThat(example.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      example.destroyForcibly();
    }

    assertThat(example.exitValue()).as(Files.readString(errors)).isZero();
    assertThat(printed).hasContent(block(page, "text"));
  }

  private static String block(String page, String language) {
    Matcher block = Pattern.compile("(?s)```" + language + "\n(.*?)```").matcher(page);
    assertThat(block.find()).as("a %s block", language).isTrue();
    return block.group(1);
  }
}
