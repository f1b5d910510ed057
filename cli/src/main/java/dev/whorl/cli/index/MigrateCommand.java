package dev.whorl.cli.index;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.index.FingerprintIndex;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code whorl index migrate}. */
@Command(
    description = "Measure an index's device again, and rebuild the index in place for it.",
    footer = {
      "%nExample:",
      "  whorl index migrate /mnt/backups/index",
      "  whorl index migrate /mnt/backups/index --store hdd"
    })
final class MigrateCommand extends ExistingIndexAction {
  @Mixin StoreOptions shape = new StoreOptions();

  @Override
  Exit work(Output output) {
    try (FingerprintIndex index = FingerprintIndex.migrate(existingDirectory(), shape.options())) {
      output.count("Fingerprints", "fingerprints", index.size());
      IndexStatsCommand.printShape(index, output);
    }
    return Exit.DONE;
  }
}
