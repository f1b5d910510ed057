package dev.whorl.cli.index;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.FingerprintIndex;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code whorl index check}. */
@Command(
    description = "Check an index against its log, and rebuild what disagrees.",
    footer = {"%nExample:", "  whorl index check /mnt/backups/index"})
final class IndexCheckCommand extends ExistingIndexAction {
  @Mixin TableOption table = new TableOption();

  @Override
  Exit work(Output output) {
    List<String> rebuilt;
    long size;
    try (FingerprintIndex index = FingerprintIndex.open(existingDirectory(), table.options())) {
      rebuilt = index.check();
      size = index.size();
    }
    rebuilt.forEach(output::warn);
    output.line(
        "Checked "
            + Words.count(size, "fingerprint")
            + ": "
            + (rebuilt.isEmpty()
                ? "no damage found."
                : "damage was found and repaired, and nothing is lost."));
    output.json().put("ok", rebuilt.isEmpty()).put("fingerprints", size).put("rebuilt", rebuilt);
    return rebuilt.isEmpty() ? Exit.DONE : Exit.DAMAGE;
  }
}
