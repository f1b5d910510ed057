package dev.whorl.cli;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

/** One command's help as a page for {@code man}. */
final class ManPage {
  private final CommandLine command;
  private final CommandSpec spec;
  private final StringBuilder roff = new StringBuilder();

  ManPage(CommandLine command) {
    this.command = command;
    spec = command.getCommandSpec();
    heading();
    members();
    arguments();
    example();
    section("EXIT STATUS");
    line(
        "0 done; 1 failed; 2 wrong usage; 3 some files were unreadable or changed; 4 damage found;");
    line("10 no repository; 11 locked; 12 wrong password; 130 interrupted.");
    if (spec.parent() != null) {
      section("SEE ALSO");
      line(spec.parent().qualifiedName("-") + "(1)");
    }
  }

  String name() {
    return spec.qualifiedName("-");
  }

  String text() {
    return roff.toString();
  }

  private void heading() {
    roff.append(
        ".TH %s 1 \"\" \"%s\"\n.ad l\n.nh\n"
            .formatted(name().toUpperCase(Locale.ROOT), Version.line()));
    section("NAME");
    line(name() + " - " + spec.usageMessage().description()[0]);
    section("SYNOPSIS");
    line(command.setColorScheme(Help.defaultColorScheme(Help.Ansi.OFF)).getHelp().synopsis(0));
    section("DESCRIPTION");
    Stream.of(spec.usageMessage().description()).forEach(this::line);
  }

  private void members() {
    if (!command.getSubcommands().isEmpty()) {
      section("COMMANDS");
    }
    for (CommandLine member : command.getSubcommands().values()) {
      CommandSpec of = member.getCommandSpec();
      item(of.qualifiedName("-") + "(1)", of.usageMessage().description()[0]);
    }
  }

  private void arguments() {
    section("OPTIONS");
    for (PositionalParamSpec parameter : spec.positionalParameters()) {
      item(parameter.paramLabel(), parameter.description());
    }
    List<OptionSpec> options =
        spec.options().stream()
            .filter(option -> !option.hidden())
            .sorted(Comparator.comparingInt(OptionSpec::order))
            .toList();
    for (OptionSpec option : options) {
      String value = option.arity().max() > 0 ? " " + option.paramLabel() : "";
      item(String.join(", ", option.names()) + value, option.description());
    }
  }

  private void example() {
    section("EXAMPLE");
    roff.append(".nf\n");
    String.join("\n", spec.usageMessage().footer())
        .replace("%n", "\n")
        .replace("%%", "%")
        .replaceFirst("\nExample:\n", "")
        .lines()
        .forEach(this::line);
    roff.append(".fi\n");
  }

  private void section(String title) {
    roff.append(".SH ").append(title).append('\n');
  }

  private void item(String term, String... description) {
    roff.append(".TP\n\\fB").append(escaped(term)).append("\\fR\n");
    Stream.of(description).forEach(this::line);
  }

  /** The zero-width character keeps a leading dot from being read as a request. */
  private void line(String text) {
    roff.append("\\&").append(escaped(text.strip())).append('\n');
  }

  private static String escaped(String text) {
    return text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq");
  }
}
