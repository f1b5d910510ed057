package dev.whorl.cli.index;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.index.FingerprintIndex;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code whorl index copy}. */
@Command(
    description = "Copy all that an index has synced, also while it is in use.",
    footer = {"%nExample:", "  whorl index copy /srv/index /mnt/safe/index"})
final class IndexCopyCommand extends ExistingIndexAction {
  @Parameters(
      index = "1",
      paramLabel = "TARGET",
      description = "A folder that is missing or empty.")
  Path target = Path.of("");

  @Override
  Exit work(Output output) {
    long size;
    try (FingerprintIndex index = openReadOnly()) {
      index.copyTo(target);
      // Only a lookup or a refresh moves a reader on, so this is the state that was copied.
      size = index.size();
    }
    output.line("Copied " + Words.count(size, "fingerprint") + " to " + target + ".");
    output.json().put("fingerprints", size);
    return Exit.DONE;
  }
}
