package dev.whorl.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.bench.adapter.IndexSubject;
import dev.whorl.bench.adapter.Setup;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReleaseTest {
  @TempDir Path data;

  /** A copy of the current index stands in for the release, which takes too long to build. */
  @BeforeEach
  void provideJars() throws IOException {
    System.setProperty("whorl.bench.data", data.toString());
    Path jars = Files.createDirectories(data.resolve("release-0.1.0/jars"));
    String[] classPath = System.getProperty("java.class.path").split(File.pathSeparator, -1);
    for (int i = 0; i < classPath.length; i++) {
      String entry = classPath[i];
      if (!entry.matches(".*/(whorl-)?(device|index-core|(pm|ssd|hdd)index)/(target/|\\d).*")) {
        continue;
      }
      Path jar = jars.resolve(i + ".jar");
      if (Files.isDirectory(Path.of(entry))) {
        ToolProvider.findFirst("jar")
            .orElseThrow()
            .run(System.out, System.err, "c0f", jar.toString(), "-C", entry, ".");
      } else {
        Files.copy(Path.of(entry), jar);
      }
    }
  }

  @AfterEach
  void forgetJars() {
    System.clearProperty("whorl.bench.data");
  }

  @Test
  void aWorkerRunsOnTheJarsOfTheRelease() {
    StringWriter printed = new StringWriter();
    PrintWriter writer = new PrintWriter(printed, true);
    String arguments =
        "memory --subjects 0.1.0-pm --workloads insert --keys 100 --runs 1 --iteration-millis 4";

    int status =
        Main.commandLine()
            .setOut(writer)
            .setErr(writer)
            .execute((arguments + " --dir " + data + " --out " + data).split(" "));

    assertThat(status).as(printed.toString()).isZero();
    assertThat(printed.toString()).containsPattern("insert +0.1.0-pm");
  }

  @Test
  void theCurrentClassesCannotPassForTheRelease() {
    Setup setup = new Setup(data.resolve("index"), 1, 1 << 20, false);

    assertThatThrownBy(() -> IndexSubject.named("0.1.0-ssd").open(setup))
        .hasMessageContaining("this JVM does not run release 0.1.0");
  }
}
