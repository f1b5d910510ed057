package dev.whorl.cli.index;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.Store;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code whorl index migrate}. */
@Command(
    description = "Measure an index's device again, and rebuild the index in place for it.",
    footer = {
      "%nExample:",
      "  whorl index migrate /mnt/backups/index",
      "  whorl index migrate /mnt/backups/index --store hdd"
    })
final class MigrateCommand extends ExistingIndexAction {
  @Option(
      names = "--store",
      paramLabel = "STORE",
      description = "One of ${COMPLETION-CANDIDATES}, in either case. Default: auto.")
  Store store = Store.AUTO;

  @Override
  protected Exit run(Environment environment, Output output) {
    try (FingerprintIndex index =
        FingerprintIndex.migrate(existingDirectory(), IndexOptions.defaults().withStore(store))) {
      output.count("Fingerprints", "fingerprints", index.size());
      IndexStatsCommand.printShape(index, output);
    }
    return Exit.DONE;
  }
}
