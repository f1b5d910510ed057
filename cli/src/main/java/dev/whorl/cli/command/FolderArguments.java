package dev.whorl.cli.command;

import dev.whorl.cli.print.Output;
import dev.whorl.cli.text.RawText;
import dev.whorl.device.io.RemoteNames;
import java.nio.file.Files;
import java.util.Set;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/** Keeps a name that means another machine from becoming a local folder. */
public final class FolderArguments {
  /** The labels of the arguments that name a folder which a command may create. */
  private static final Set<String> LABELS = Set.of("DIR", "FOLDER", "TARGET");

  private FolderArguments() {}

  /** Checks every folder and repository among a command's arguments. */
  static void check(ParseResult parsed, Output output) {
    for (ArgSpec argument : parsed.matchedArgs()) {
      String name =
          argument instanceof OptionSpec option ? option.longestName() : argument.paramLabel();
      for (String value : argument.originalStringValues()) {
        if (argument.paramLabel().equals("REPO")) {
          checkRepository(name, value, output);
        } else if (LABELS.contains(argument.paramLabel())) {
          checkFolder(name, value, output);
        }
      }
    }
  }

  /** Checks a repository's location, which {@code source} gave. The library judges a URL. */
  public static void checkRepository(String source, String location, Output output) {
    if (!location.matches("(?is)s3:.*|[a-z][a-z0-9+.-]*://.*")) {
      checkFolder(source, location, output);
    }
  }

  private static void checkFolder(String source, String path, Output output) {
    if (!RemoteNames.looksRemote(path)) {
      return;
    }
    if (!Files.exists(RawText.path(path))) {
      throw Failure.usage(source + ": " + RemoteNames.refusal(path), "");
    }
    output.warning(
        source
            + " looks like a place on another machine, but is a folder in the working directory: put ./ before the name if that is meant");
  }
}
