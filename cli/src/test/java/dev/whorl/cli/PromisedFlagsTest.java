package dev.whorl.cli;

import dev.whorl.cli.command.Exit;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Model.PositionalParamSpec;

class PromisedFlagsTest {
  @Test
  void commandsFlagsAndExitCodesAreWhatWasPromised() throws IOException {
    Set<String> lines = new HashSet<>();
    for (Exit exit : Exit.values()) {
      lines.add("exit " + exit.code() + " " + exit);
    }
    for (CommandLine command : Manual.commands()) {
      CommandSpec spec = command.getCommandSpec();
      lines.add(spec.qualifiedName());
      for (PositionalParamSpec parameter : spec.positionalParameters()) {
        lines.add(spec.qualifiedName() + ": argument " + parameter.index() + shape(parameter));
      }
      for (OptionSpec option : spec.options()) {
        for (String name : option.names()) {
          lines.add(spec.qualifiedName() + ": " + name + shape(option));
        }
      }
    }
    Promise.check("flags.txt", lines);
  }

  private static String shape(ArgSpec argument) {
    return (argument.arity().max() > 0 ? " " + argument.paramLabel() : "")
        + (argument.isMultiValue() ? ", many" : "")
        + (argument.required() ? ", required" : "");
  }
}
