package dev.whorl.cli.index;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.IndexRepair;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code whorl index repair}. */
@Command(
    description = "Make an index with a damaged log whole again, keeping every sound block.",
    footer = {
      "%nFingerprints in damaged blocks are lost, and a lost removal brings its fingerprint back.",
      "For the index of a repository use 'whorl repair', which rebuilds it and loses nothing.",
      "%nExample:",
      "  whorl index repair /srv/index"
    })
final class IndexRepairCommand extends ExistingIndexAction {
  @Mixin StoreOptions shape = new StoreOptions();

  /** Its own failures must not advise running it. */
  @Override
  protected Exit run(Environment environment, Output output) {
    return work(output);
  }

  @Override
  Exit work(Output output) {
    IndexRepair repair =
        Failure.checking(() -> FingerprintIndex.repair(existingDirectory(), shape.options()));
    repair.warnings().forEach(output::warning);
    String kept = Words.count(repair.fingerprints(), "fingerprint");
    output.line(
        repair.warnings().isEmpty()
            ? "Checked " + kept + ": no damage found."
            : "Repaired: kept "
                + kept
                + ", and lost "
                + Words.count(repair.lost(), "record")
                + ".");
    output.json().put("fingerprints", repair.fingerprints()).put("lost", repair.lost());
    return Exit.DONE;
  }
}
