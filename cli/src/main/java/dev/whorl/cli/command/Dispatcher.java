package dev.whorl.cli.command;

import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.ReaderGoneException;
import dev.whorl.cli.text.RawText;
import dev.whorl.pipeline.RawPath;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Parses arguments, runs the command that they name, and turns whatever happens into an exit code.
 */
public final class Dispatcher {
  private final Environment environment;

  /** A dispatcher whose commands run in this environment. */
  public Dispatcher(Environment environment) {
    this.environment = environment;
  }

  /** Runs a command of {@code root}, and returns its exit code. */
  public int run(Group root, String... typed) {
    String[] arguments = withHabitsAsOptions(typed);
    CommandLine parser = new CommandLine(root);
    addMembers(parser, List.of(arguments));
    parser
        .registerConverter(Path.class, RawText::path)
        .registerConverter(RawPath.class, RawPath::of);
    // A file's name may begin with "@".
    parser.setExpandAtFiles(false).setCaseInsensitiveEnumValuesAllowed(true);
    List<CommandLine> path;
    try {
      path = parser.parseArgs(arguments).asCommandLineList();
    } catch (ParameterException e) {
      return perform(
          List.of(arguments).contains("--json"),
          false,
          _ -> {
            throw explain(e);
          });
    }
    List<CommonOptions> given = path.stream().map(CommandLine::<CommonOptions>getCommand).toList();
    return perform(
        given.stream().anyMatch(options -> options.json),
        given.stream().anyMatch(options -> options.debug),
        output -> execute(path, output));
  }

  /** Other tools teach {@code help COMMAND} and {@code version}. */
  private static String[] withHabitsAsOptions(String[] arguments) {
    if (arguments.length == 0 || !List.of("help", "version").contains(arguments[0])) {
      return arguments;
    }
    return Stream.concat(Stream.of(arguments).skip(1), Stream.of("--" + arguments[0]))
        .toArray(String[]::new);
  }

  /** The whole tree of commands, for whoever describes it. */
  public static CommandLine describe(Group root) {
    CommandLine parser = new CommandLine(root);
    addMembers(parser, List.of());
    return parser;
  }

  /** Picocli takes its time over each command, so it gets only the one that is named, if any is. */
  private static void addMembers(CommandLine command, List<String> arguments) {
    if (!(command.getCommand() instanceof Group group)) {
      return;
    }
    for (Group.Member member : group.members()) {
      if (!arguments.isEmpty() && member.name().equals(arguments.getFirst())) {
        addMember(command, member, arguments.subList(1, arguments.size()));
        return;
      }
    }
    group.members().forEach(member -> addMember(command, member, List.of()));
  }

  private static void addMember(CommandLine parent, Group.Member member, List<String> arguments) {
    CommandLine child = new CommandLine(member.type());
    parent.addSubcommand(member.name(), child);
    addMembers(child, arguments);
  }

  private Exit execute(List<CommandLine> path, Output output) {
    CommandLine last = path.getLast();
    if (path.stream().anyMatch(CommandLine::isUsageHelpRequested)) {
      String help = last.getUsageMessage(Help.Ansi.OFF);
      help.lines().forEach(output::line);
      output.json().put("help", help);
      return Exit.DONE;
    }
    if (path.getFirst().isVersionHelpRequested()) {
      String version = path.getFirst().getCommandSpec().version()[0];
      output.line(version);
      output.json().put("version", version);
      return Exit.DONE;
    }
    FolderArguments.check(last.getParseResult(), output);
    if (last.getCommand() instanceof Action action) {
      for (ArgSpec given : last.getParseResult().matchedArgs()) {
        given.originalStringValues().forEach(environment.in()::requireOpenIfNamed);
      }
      Exit exit = action.run(environment, output);
      if (environment.in().needsWarning()) {
        output.warning("standard input was empty: check the program that should have written it");
      }
      return exit;
    }
    last.getUsageMessage(Help.Ansi.OFF).lines().forEach(output::note);
    throw Failure.usage("name a command", "");
  }

  private int perform(boolean json, boolean debug, Function<Output, Exit> work) {
    Output output = new Output(environment.out(), environment.err(), environment.terminal(), json);
    Exit exit;
    try {
      exit = work.apply(output);
    } catch (ReaderGoneException _) {
      exit = Exit.DONE;
    } catch (RuntimeException | VirtualMachineError | LinkageError thrown) {
      Failure failure = Failure.of(thrown);
      failure.print(output);
      if (debug) {
        thrown.printStackTrace(environment.err());
      }
      exit = failure.exit();
    }
    boolean delivered = output.finish();
    return (delivered || exit != Exit.DONE ? exit : Exit.FAILED).code();
  }

  private static Failure explain(ParameterException e) {
    CommandLine command = e.getCommandLine();
    String name = command.getCommandSpec().qualifiedName();
    String message = Objects.requireNonNull(e.getMessage());
    String advice = "See '" + name + " --help'.";
    if (e instanceof UnmatchedArgumentException unmatched && !unmatched.getUnmatched().isEmpty()) {
      String word = unmatched.getUnmatched().getFirst();
      Collection<String> known = List.of();
      if (unmatched.isUnknownOption()) {
        message = "unknown option '" + word + "'";
        known = command.getCommandSpec().optionsMap().keySet();
      } else if (command.getCommand() instanceof Group) {
        message = "unknown command '" + word + "'";
        known = command.getSubcommands().keySet();
      } else {
        message = "unexpected argument '" + word + "'";
      }
      advice =
          Spelling.nearest(word, known).map(near -> "Did you mean '" + near + "'? ").orElse("")
              + advice;
    }
    return Failure.usage(Character.toLowerCase(message.charAt(0)) + message.substring(1), advice);
  }
}
