package dev.whorl.cli.volume;

import dev.whorl.cli.command.Group;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code whorl volume}. */
@Command(
    description = "Keep disk images on a thin, deduplicating block volume.",
    footer = {
      "%nExample:",
      "  whorl volume create images --size 1T",
      "  whorl volume serve images --socket images.sock"
    })
public final class VolumeCommands extends Group {
  @Override
  public List<Member> members() {
    return List.of(
        new Member("create", VolumeCreateCommand.class),
        new Member("serve", VolumeServeCommand.class),
        new Member("stats", VolumeStatsCommand.class),
        new Member("check", VolumeCheckCommand.class),
        new Member("resize", VolumeResizeCommand.class));
  }
}
