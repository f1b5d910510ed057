package dev.whorl.cli;

import dev.whorl.cli.command.Dispatcher;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;

/** A step of packaging: writes the man pages and the shell completion from the commands' help. */
final class Manual {
  private Manual() {}

  /** Takes the package's {@code share} folder. */
  static void main(String[] arguments) throws IOException {
    Path share = Path.of(arguments[0]);
    Path pages = Files.createDirectories(share.resolve("man/man1"));
    List<CommandLine> commands = commands();
    for (CommandLine command : commands) {
      ManPage page = new ManPage(command);
      Files.writeString(pages.resolve(page.name() + ".1"), page.text());
    }
    Files.writeString(
        Files.createDirectories(share.resolve("bash-completion/completions")).resolve("whorl"),
        AutoComplete.bash("whorl", commands.getFirst()));
  }

  /** Every command, a group before its members. */
  static List<CommandLine> commands() {
    return withMembers(Dispatcher.describe(new Whorl())).toList();
  }

  private static Stream<CommandLine> withMembers(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(Manual::withMembers));
  }
}
