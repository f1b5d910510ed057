package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code TZ} means what it means to {@code date}. */
class TimeZoneTest {
  private static final String BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3";

  @TempDir static Path temp;

  @BeforeAll
  static void backUpAroundMidnight() {
    for (String time : List.of("01-01T22:30", "01-01T23:30", "07-01T21:30", "07-01T22:30")) {
      given()
          .input("a")
          .whorl(
              "backup", "-r", temp.resolve("r"), "--init", "--stdin", "--time=2025-" + time + "Z")
          .exits(0);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {":/usr/share/zoneinfo/Europe/Berlin", BERLIN, "<+0130>-1:30", "UTC+3", ""})
  void daysAreThoseOfDate(String zone) throws IOException {
    String printed =
        Shell.run(
            temp,
            Map.of("TZ", zone),
            """
            for time in 01-01T22:30 01-01T23:30 07-01T21:30 07-01T22:30; do
              date -d 2025-${time}Z '+%F %T'
            done | tac | sort -sruk1,1 | tac >wanted
            whorl forget -r r --keep-daily unlimited --dry-run >verdicts 2>&1
            awk '/keep: daily/ { print $2, $3 }' verdicts | diff - wanted
            cat verdicts
            """);
    assertThat(printed).contains("keep: daily").doesNotContain("warning");
  }

  @ParameterizedTest
  @CsvSource({
    "2025-07-01 12:00, 2025-07-01T10:00:00Z",
    "2025-03-30 02:30, 2025-03-30T01:30:00Z",
    "2025-10-26 02:30, 2025-10-26T00:30:00Z",
    "2025-10-26 03:30, 2025-10-26T02:30:00Z"
  })
  void aLocalTimeIsReadByTheZonesRules(String local, String instant, @TempDir Path folder)
      throws IOException {
    Shell.run(
        folder,
        Map.of("TZ", BERLIN, "LOCAL", local),
        "echo a | whorl backup -r r --init --stdin --time \"$LOCAL\"");
    assertThat(whorl("snapshots", "-r", folder.resolve("r"), "--json").out()).contains(instant);
  }

  @Test
  void aZoneThatIsNoneGetsAWarning() {
    for (String zone : List.of("Europe/Berln", "+03:00", "UTC+0300", "/etc/passwd")) {
      Run run =
          given()
              .variable("TZ", zone)
              .whorl("forget", "-r", temp.resolve("r"), "--keep-daily", 1, "-n", "--json");
      assertThat(run.exits(0).json().get("warnings").toString()).contains(zone);
    }
  }
}
