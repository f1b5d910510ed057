package dev.whorl.cli;

import dev.whorl.cli.cache.CacheCommands;
import dev.whorl.cli.command.Dispatcher;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Group;
import dev.whorl.cli.index.CalibrateCommand;
import dev.whorl.cli.index.IndexCommands;
import dev.whorl.cli.index.TraceCommand;
import dev.whorl.cli.repository.BackupCommand;
import dev.whorl.cli.repository.CheckCommand;
import dev.whorl.cli.repository.CopyCommand;
import dev.whorl.cli.repository.DiffCommand;
import dev.whorl.cli.repository.DumpCommand;
import dev.whorl.cli.repository.ForgetCommand;
import dev.whorl.cli.repository.InitCommand;
import dev.whorl.cli.repository.KeyCommand;
import dev.whorl.cli.repository.LsCommand;
import dev.whorl.cli.repository.PruneCommand;
import dev.whorl.cli.repository.RepairCommand;
import dev.whorl.cli.repository.RepositoryAction;
import dev.whorl.cli.repository.RestoreCommand;
import dev.whorl.cli.repository.SnapshotsCommand;
import dev.whorl.cli.repository.StatsCommand;
import dev.whorl.cli.volume.VolumeCommands;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The tree of commands. To add one, write its class and name it here. */
@Command(
    name = "whorl",
    description = "Deduplicating backups, and the fingerprint index under them.",
    versionProvider = Version.class,
    footer = {
      "%nExample:",
      "  whorl backup -r /mnt/backups --init photos",
      "  whorl restore -r /mnt/backups latest --target /tmp/restored",
      "%nRun 'whorl COMMAND --help' for a command's options."
    })
public final class Whorl extends Group {
  @CommandLine.Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Print the version.")
  boolean version;

  /** Runs the command that the arguments name, and returns its exit code. */
  public static int run(Environment environment, String... arguments) {
    return new Dispatcher(environment).run(new Whorl(), arguments);
  }

  static boolean usesRepository(String command) {
    for (Member member : new Whorl().members()) {
      if (member.name().equals(command)) {
        return RepositoryAction.class.isAssignableFrom(member.type());
      }
    }
    return false;
  }

  @Override
  public List<Member> members() {
    return List.of(
        new Member("init", InitCommand.class),
        new Member("backup", BackupCommand.class),
        new Member("restore", RestoreCommand.class),
        new Member("snapshots", SnapshotsCommand.class),
        new Member("ls", LsCommand.class),
        new Member("dump", DumpCommand.class),
        new Member("diff", DiffCommand.class),
        new Member("stats", StatsCommand.class),
        new Member("check", CheckCommand.class),
        new Member("repair", RepairCommand.class),
        new Member("forget", ForgetCommand.class),
        new Member("prune", PruneCommand.class),
        new Member("copy", CopyCommand.class),
        new Member("key", KeyCommand.class),
        new Member("calibrate", CalibrateCommand.class),
        new Member("trace", TraceCommand.class),
        new Member("index", IndexCommands.class),
        new Member("cache", CacheCommands.class),
        new Member("volume", VolumeCommands.class));
  }
}
