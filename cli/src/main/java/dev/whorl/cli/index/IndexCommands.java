package dev.whorl.cli.index;

import dev.whorl.cli.command.Group;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code whorl index}. */
@Command(
    description = "Work on a fingerprint index by itself.",
    footer = {
      "%nExample:",
      "  whorl index replay /dev/shm/index photos.trace",
      "  whorl index stats /dev/shm/index"
    })
public final class IndexCommands extends Group {
  @Override
  public List<Member> members() {
    return List.of(
        new Member("replay", ReplayCommand.class),
        new Member("stats", IndexStatsCommand.class),
        new Member("check", IndexCheckCommand.class),
        new Member("repair", IndexRepairCommand.class),
        new Member("copy", IndexCopyCommand.class),
        new Member("migrate", MigrateCommand.class));
  }
}
