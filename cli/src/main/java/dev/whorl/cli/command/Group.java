package dev.whorl.cli.command;

import java.util.List;
import picocli.CommandLine.Command;

/** A command that only holds others. */
@Command(synopsisSubcommandLabel = "COMMAND")
public abstract class Group extends CommonOptions {
  /** A command of a group: an {@link Action}, or a further group. */
  public record Member(String name, Class<?> type) {}

  /** The commands, in the order in which the help lists them. */
  public abstract List<Member> members();
}
