package dev.whorl.cli.repository;

import dev.whorl.cli.command.Action;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.FolderArguments;
import dev.whorl.cli.command.HeapWatch;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that works on a repository: the options that say which, and the ways to open it. */
public abstract class RepositoryAction extends Action {
  private static final int SHORT_ID_DIGITS = 8;

  @Option(
      names = {"-r", "--repo", "--repository"},
      paramLabel = "REPO",
      order = -2,
      description = "A folder, or s3://bucket/prefix. Default: $WHORL_REPOSITORY.")
  @Nullable String location;

  @Option(
      names = "--index-dir",
      paramLabel = "DIR",
      order = 50,
      description = "Keep the index here. Default: REPO/index, or for a bucket ~/.cache/whorl.")
  @Nullable Path indexDirectory;

  @Option(
      names = "--index-memory",
      paramLabel = "SIZE",
      order = 53,
      converter = SizeConverter.class,
      description = "The index's memory. Default: from 16M up, by the repository's size.")
  @Nullable Long indexMemoryBytes;

  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      order = 51,
      description =
          "Read the password from this file. Default: $WHORL_PASSWORD_FILE, $WHORL_PASSWORD, or a prompt.")
  @Nullable Path passwordFile;

  @Option(
      names = "--no-encryption",
      order = 52,
      description = "The repository is, or is to be, without a password: do not ask for one.")
  boolean noEncryption;

  @Mixin CacheDirOptions cache = new CacheDirOptions();

  @Option(
      names = "--limit-upload",
      paramLabel = "SIZE",
      order = 55,
      converter = SizeConverter.class,
      description = "Write at most so much a second to the repository, such as 10M.")
  long uploadBytes;

  @Option(
      names = "--limit-download",
      paramLabel = "SIZE",
      order = 56,
      converter = SizeConverter.class,
      description = "Read at most so much a second from it.")
  long downloadBytes;

  private @Nullable Door door;
  private Consumer<String> warnings = _ -> {};

  RepositoryAction() {}

  @Override
  protected final Exit run(Environment environment, Output output) {
    warnings = output::warning;
    if (location == null) {
      environment
          .variable("WHORL_REPOSITORY")
          .ifPresent(named -> FolderArguments.checkRepository("WHORL_REPOSITORY", named, output));
    }
    try (HeapWatch _ = new HeapWatch()) {
      return perform(environment, output);
    }
  }

  /** The command's own part of {@link #run}. */
  abstract Exit perform(Environment environment, Output output);

  final Repository open(Environment environment) {
    return door(environment).open();
  }

  final Repository create(Environment environment, Output output) {
    return door(environment).create(output);
  }

  final Door door(Environment environment) {
    if (door == null) {
      String named =
          location != null ? location : environment.variable("WHORL_REPOSITORY").orElse("");
      if (named.isEmpty()) {
        throw Failure.usage("no repository was named", "Give -r REPO, or set WHORL_REPOSITORY.");
      }
      RepositoryOptions options = cache.apply(commonOptions(environment));
      door =
          new Door(
              environment,
              named,
              indexDirectory == null ? options : options.withIndexDirectory(indexDirectory),
              new Door.Key("--password-file", passwordFile, "WHORL_PASSWORD", noEncryption));
    }
    return door;
  }

  /** Those that suit any repository of this command. */
  final RepositoryOptions commonOptions(Environment environment) {
    return Failure.checking(
        () -> {
          RepositoryOptions options =
              RepositoryOptions.defaults()
                  .withVariables(environment.variables())
                  .withWarningListener(warnings)
                  .withUploadLimit(uploadBytes)
                  .withDownloadLimit(downloadBytes);
          return adjust(
              indexMemoryBytes == null ? options : options.withIndexMemoryBytes(indexMemoryBytes));
        });
  }

  /** Adds what the command's own flags say. */
  RepositoryOptions adjust(RepositoryOptions options) {
    return options;
  }

  static String shortId(String id) {
    return id.substring(0, Math.min(SHORT_ID_DIGITS, id.length()));
  }
}
