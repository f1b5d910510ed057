package dev.whorl.cli.volume;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Output;
import dev.whorl.volume.Volume;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code whorl volume check}. */
@Command(
    description = "Read every block of a volume, and collect its garbage.",
    footer = {"%nExample:", "  whorl volume check images"})
final class VolumeCheckCommand extends VolumeAction {
  @Override
  protected Exit run(Environment environment, Output output) {
    try (Volume volume = Volume.open(existing())) {
      List<String> damage = volume.check();
      damage.forEach(output::warn);
      output.line(damage.isEmpty() ? "No damage was found." : "The volume is damaged.");
      output.json().put("ok", damage.isEmpty()).put("damage", damage);
      return damage.isEmpty() ? Exit.DONE : Exit.DAMAGE;
    }
  }
}
