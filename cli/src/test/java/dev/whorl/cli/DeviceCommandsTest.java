package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands and options that fit an index to its device. */
class DeviceCommandsTest {
  private static final int KEYS = 20_000;
  private static final String TRACE =
      IntStream.range(0, KEYS).mapToObj("%064x\n"::formatted).collect(Collectors.joining());

  @TempDir Path directory;

  @Test
  void calibrateReportsAndExplainsAndLeavesNothing() {
    JsonNode found = whorl("calibrate", directory, "--json").exits(0).json();

    for (String field :
        List.of(
            "readLatencyMicros",
            "syncMicros",
            "dramLatencyMicros",
            "ringSize",
            "bucketThreshold")) {
      assertThat(found.required(field).doubleValue()).as(field).isPositive();
    }
    assertThat(found.required("lookup").asText()).isIn("eager", "lazy");
    assertThat(found.required("explanation").get(0).asText())
        .contains("the " + found.required("store").asText() + " store");
    assertThat(whorl("calibrate", directory).exits(0).out())
        .contains("Read latency", "visits to DRAM");
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void calibrateNamesAFolderThatItCannotUse() throws IOException {
    Path missing = directory.resolve("missing");
    whorl("calibrate", missing).fails(1, missing, "No such file");
    Path file = Files.createFile(directory.resolve("file"));
    whorl("calibrate", file).fails(1, file, "Not a directory");
    whorl("calibrate", "/sys").fails(1, "/sys");
  }

  @Test
  void migrateChangesTheStoreAndKeepsEveryFingerprint() {
    replay("--store", "pm").exits(0);

    for (String store : List.of("hdd", "ssd", "pm")) {
      assertThat(
              whorl("index", "migrate", directory, "--store", store, "--json")
                  .exits(0)
                  .number("fingerprints"))
          .isEqualTo(KEYS);
      assertThat(whorl("index", "stats", directory, "--json").json().required("store").asText())
          .isEqualTo(store);
      assertThat(replay("--json").number("duplicates")).isEqualTo(KEYS);
    }
    replay("--store", "hdd").fails(2, "migrate");
  }

  @Test
  void migrateCreatesNoIndex() {
    whorl("index", "migrate", directory).fails(10, directory);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void theStagesOfALazyReplayAddUp() {
    replay("--store", "hdd", "--memory", "256K").exits(0);

    Run lazy =
        replay(
                "--lookup",
                "lazy",
                "--memory",
                "256K",
                "--ring-size",
                "100",
                "--bucket-threshold",
                "7",
                "--times",
                "--json")
            .exits(0);

    assertThat(lazy.number("ringSize")).isEqualTo(100);
    assertThat(lazy.number("bucketThreshold")).isEqualTo(7);
    assertThat(lazy.number("waited")).isPositive();
    assertThat(
            Stream.of("filterRejections", "cacheHits", "deviceLookups", "postLookupHits")
                .mapToLong(lazy::number)
                .sum())
        .isEqualTo(KEYS);
    assertThat(lazy.json().required("deviceMillis").doubleValue()).isPositive();
  }

  @Test
  void stagesAreTimedOnlyOnRequest() {
    assertThat(replay("--json").json().has("filterMillis")).isFalse();
    assertThat(replay().out()).containsPattern("Stage +Answered +Share\n");
    assertThat(replay("--times").out()).containsPattern("Share +Milliseconds\nFilter ");
  }

  @Test
  void aSettingOutOfRangeCreatesNoIndex() {
    replay("--ring-size", "0").fails(2, "ring", "not 0");
    replay("--bucket-threshold", "257").fails(2, "threshold", "not 257");
    assertThat(directory).isEmptyDirectory();
  }

  private Run replay(Object... options) {
    return given()
        .input(TRACE)
        .whorl(
            Stream.concat(Stream.<Object>of("index", "replay", directory, "-"), Stream.of(options))
                .toArray());
  }
}
