package dev.whorl.cli.cache;

import dev.whorl.cli.command.Group;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code whorl cache}. */
@Command(
    description = "Put a deduplicating flash cache before a slow disk, or simulate one.",
    footer = {
      "%nExample:",
      "  whorl cache serve --origin vm.img --cache /ssd/vm --size 8G --socket vm.sock",
      "  whorl cache flush --origin vm.img --cache /ssd/vm"
    })
public final class CacheCommands extends Group {
  @Override
  public List<Member> members() {
    return List.of(
        new Member("serve", CacheServeCommand.class),
        new Member("flush", CacheFlushCommand.class),
        new Member("simulate", SimulateCommand.class));
  }
}
