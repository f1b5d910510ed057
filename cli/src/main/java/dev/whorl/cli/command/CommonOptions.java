package dev.whorl.cli.command;

import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options that may stand before or after the name of any command. */
@Command(sortOptions = false, sortSynopsis = false, abbreviateSynopsis = true)
abstract class CommonOptions {
  @Option(
      names = "--json",
      order = 100,
      description = "Print one JSON document on standard output.")
  boolean json;

  @Option(names = "--debug", order = 101, description = "Print a stack trace with an error.")
  boolean debug;

  @Option(
      names = {"-h", "--help"},
      order = 102,
      usageHelp = true,
      description = "Print this help.")
  boolean help;
}
