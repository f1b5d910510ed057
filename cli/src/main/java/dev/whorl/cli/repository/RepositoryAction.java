package dev.whorl.cli.repository;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that works on a repository: the options that say which, and the ways to open it. */
abstract class RepositoryAction extends Action {
  private static final int SHORT_ID_DIGITS = 8;

  @Option(
      names = {"-r", "--repo", "--repository"},
      paramLabel = "REPO",
      order = -2,
      description = "The repository's folder. Default: $WHORL_REPOSITORY.")
  @Nullable String location;

  @Option(
      names = "--index-dir",
      paramLabel = "DIR",
      order = 50,
      description = "Keep the index here, not in REPO/index.")
  @Nullable Path indexDirectory;

  @Option(names = "--password-file", paramLabel = "FILE", hidden = true)
  @Nullable Path passwordFile;

  final Repository open(Environment environment) {
    return Repository.open(directory(environment), options());
  }

  final Repository create(Environment environment, Output output) {
    Path directory = directory(environment);
    Repository repository = Repository.init(directory, options());
    output.note("Created a repository at " + directory + ".");
    output.note("It is not encrypted: anyone who can read that folder can read the backups.");
    return repository;
  }

  final Path directory(Environment environment) {
    // Whoever gives a password expects secrecy, so going on without it would be a lie.
    if (passwordFile != null || environment.variable("WHORL_PASSWORD").isPresent()) {
      throw Failure.usage(
          "a password was given, but this version of Whorl cannot encrypt",
          "Unset WHORL_PASSWORD and leave out --password-file to work without encryption.");
    }
    String named =
        location != null ? location : environment.variable("WHORL_REPOSITORY").orElse("");
    if (named.isEmpty()) {
      throw Failure.usage("no repository was named", "Give -r REPO, or set WHORL_REPOSITORY.");
    }
    if (named.startsWith("s3:") || named.contains("://")) {
      throw Failure.usage(
          "cannot use " + named + ": this version keeps repositories only in folders",
          "Give the path of a folder.");
    }
    return Path.of(named);
  }

  private RepositoryOptions options() {
    RepositoryOptions options = RepositoryOptions.defaults();
    return indexDirectory == null ? options : options.withIndexDirectory(indexDirectory);
  }

  static String shortId(String id) {
    return id.substring(0, Math.min(SHORT_ID_DIGITS, id.length()));
  }
}
