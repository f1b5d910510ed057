package dev.whorl.cli.index;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.Calibration;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.IndexPlacement;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code whorl calibrate}. */
@Command(
    description = "Measure devices, and show where an index should go and what to expect of it.",
    footer = {
      "%nExample:",
      "  whorl calibrate /mnt/backups",
      "  whorl calibrate /mnt/backups /dev/shm --keys 100M --memory 256M"
    })
public final class CalibrateCommand extends Action {
  /** A table directory must be the index's alone, which the measured folder seldom is. */
  private static final String TABLE_FOLDER = "whorl-table";

  @Parameters(
      index = "0",
      paramLabel = "DIR",
      description = "A writable folder on the device. It is left as it was.")
  Path directory = Path.of("");

  @Parameters(
      index = "1..*",
      paramLabel = "DIR",
      description = "Folders on other devices, to choose among for the log and the table.")
  List<Path> others = new ArrayList<>();

  @Mixin ForecastOptions wanted = new ForecastOptions();

  @Override
  protected Exit run(Environment environment, Output output) {
    IndexOptions options = wanted.options();
    Long keys = wanted.keys;
    List<Calibration> found =
        Stream.concat(Stream.of(directory), others.stream()).map(Calibration::measure).toList();
    IndexPlacement placement =
        keys == null
            ? IndexPlacement.choose(found)
            : Failure.checking(() -> IndexPlacement.choose(found, keys, options));

    List<String> explanation;
    if (others.isEmpty()) {
      DeviceFigures.print(output, found.getFirst());
      explanation = found.getFirst().explanation();
    } else {
      DeviceFigures.printSideBySide(output, found);
      output.line("");
      print(output, placement);
      explanation = placement.explanation();
    }
    output.json().put("explanation", explanation);
    output.line("");
    explanation.forEach(output::line);
    if (keys != null) {
      output.line("");
      ForecastFigures.print(output, placement, keys, options);
    }
    return Exit.DONE;
  }

  private static void print(Output output, IndexPlacement placement) {
    Path table = placement.table().directory();
    output.word("Log", "logDirectory", placement.log().directory().toString());
    output.word("Table and filter", "tableDirectory", table.toString());
    output.json().put("tiers", placement.hasTiers());
    output.word("Store", "store", Words.name(placement.store()));
    output.word("Lookup", "lookup", Words.name(placement.lookup()));
    output.count("Ring size", "ringSize", placement.ringSize());
    output.count("Bucket threshold", "bucketThreshold", placement.bucketThreshold());
    if (placement.hasTiers()) {
      String folder = table.toAbsolutePath().resolve(TABLE_FOLDER).toString();
      output.figure("Option", "--table-directory " + quoted(folder));
      output.figure("  in the library", "IndexOptions.withTableDirectory");
    }
  }

  /** As a shell takes it for one word. */
  private static String quoted(String path) {
    return path.matches("[\\w/.,:@%+=-]+") ? path : "'" + path.replace("'", "'\\''") + "'";
  }
}
