package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.text.RawText;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** Notices a {@code TZ} that names no zone. The C library takes that for UTC in silence. */
final class ZoneCheck {
  private static final String NAME = "(<[A-Za-z0-9+-]{3,}>|[A-Za-z]{3,})";
  private static final String OFFSET = "[+-]?(2[0-4]|[01]?\\d)(:\\d\\d?){0,2}";
  private static final String CHANGE =
      ",(J?\\d{1,3}|M\\d\\d?\\.[1-5]\\.[0-6])(/[+-]?\\d{1,3}(:\\d\\d?){0,2})?";
  private static final String POSIX_RULES =
      NAME + OFFSET + "(" + NAME + "(" + OFFSET + ")?(" + CHANGE + CHANGE + ")?)?";

  private ZoneCheck() {}

  static void warnIfUnknown(Environment environment, Output output) {
    String value = environment.variable("TZ").orElse("");
    String zone = value.startsWith(":") ? value.substring(1) : value;
    Path folder = RawText.path(environment.variable("TZDIR").orElse("/usr/share/zoneinfo"));
    if (!zone.matches("|UTC|GMT|Etc/UTC|" + POSIX_RULES)
        && !isZoneFile(folder.resolve(RawText.path(zone)))) {
      output.warning(
          "TZ='"
              + value
              + "' is neither a zone in "
              + folder
              + " nor a POSIX rule, so local time may not be yours: 'date' shows what it is");
    }
  }

  private static boolean isZoneFile(Path file) {
    if (!Files.isRegularFile(file)) {
      return false;
    }
    try (InputStream in = Files.newInputStream(file)) {
      return Arrays.equals(in.readNBytes(4), "TZif".getBytes(StandardCharsets.US_ASCII));
    } catch (IOException _) {
      return false;
    }
  }
}
