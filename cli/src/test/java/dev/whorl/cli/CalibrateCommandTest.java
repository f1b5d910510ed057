package dev.whorl.cli;

import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrateCommandTest {
  /** The temporary folder may be on tmpfs, and the build's is not. */
  private static final Path DURABLE = Shell.CHECKOUT.resolve("cli/target");

  @TempDir Path directory;

  @Test
  void theLogGoesToTheDurableFolderAndTheTableToMemory() throws IOException {
    Path memory = Files.createTempDirectory(Path.of("/dev/shm"), "whorl's ");
    try {
      assertThat(whorl("calibrate", memory, DURABLE).exits(0).out())
          .containsPattern("Medium +memory +(direct|buffered)")
          .containsPattern("Log +\\Q" + DURABLE + "\\E\n")
          .containsPattern("Table and filter +\\Q" + memory + "\\E\n")
          .contains(
              "--table-directory '" + memory.toString().replace("'", "'\\''") + "/whorl-table'",
              "withTableDirectory",
              "after a restart")
          .doesNotContain("Forecast");
    } finally {
      Files.delete(memory);
    }
  }

  @Test
  void twoFoldersOfOneDeviceNeedNoTiers() throws IOException {
    Path other = Files.createDirectory(directory.resolve("other"));

    JsonNode found =
        whorl(
                "calibrate",
                directory,
                other,
                "--keys=1e6",
                "--memory=8M",
                "--fingerprint-bytes=20",
                "--payload-bytes=36",
                "--json")
            .exits(0)
            .json();

    assertThat(found.required("devices").findValuesAsText("directory"))
        .containsExactly(directory.toString(), other.toString());
    assertThat(found.required("devices").findValues("readLatencyMicros")).hasSize(2);
    assertThat(found.required("tiers").booleanValue()).isFalse();
    assertThat(found.required("tableDirectory").asText()).isEqualTo(directory.toString());
    assertThat(found.required("explanation").toString()).contains("same device");
    assertThat(found.required("keys").longValue()).isEqualTo(1_000_000);
    assertThat(found.required("memoryBytes").longValue()).isBetween(1L << 20, 8L << 20);
    assertThat(found.required("logBytes").longValue()).isBetween(64_000_000L, 70_000_000L);
    assertThat(found.required("fits").booleanValue()).isTrue();
    assertThat(other).isEmptyDirectory();
  }

  @Test
  void anIndexThatDoesNotFitGetsItsForecastAndAWarning() {
    Run run = whorl("calibrate", DURABLE, "--keys", "100T").exits(0);

    assertThat(run.out()).contains("100,000,000,000,000", "for one-read hits", "Durable inserts");
    assertThat(run.err()).contains("does not fit", "PiB in " + DURABLE);
  }

  @Test
  void wrongOptionsAreRefusedBeforeAnythingIsMeasured() {
    Path missing = directory.resolve("missing");

    whorl("calibrate", missing, "--memory", "1G").fails(2, "--keys");
    whorl("calibrate", missing, "--keys", "many").fails(2, "'many'", "10M");
    whorl("calibrate", missing, "--keys", "1M", "--memory", "1K").fails(2, "256 KiB");
    whorl("calibrate", missing, "--keys", "1M", "--fingerprint-bytes", "8").fails(2, "16 to 64");
    whorl("calibrate", missing, "--keys", "1M", "--payload-bytes", "57").fails(2, "56");
  }
}
