package dev.whorl.cli.repository;

import dev.whorl.cli.command.Choices;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.LocalClock;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.cli.text.RawText;
import dev.whorl.device.StorageException;
import dev.whorl.index.Lookup;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.BackupResult;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.NoRepositoryException;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.RepositoryOptions;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code whorl backup}. */
@Command(
    description = "Save files and folders, or a command's output, as a new snapshot.",
    footer = {
      "%nExample:",
      "  whorl backup -r /mnt/backups --init photos notes.txt",
      "  whorl backup -r /mnt/backups --exclude '*.o' --exclude build/ --tag daily src",
      "  whorl backup -r /mnt/backups --stdin-from-command --stdin-name shop.sql \\",
      "    -- pg_dump shop"
    })
public final class BackupCommand extends ParallelAction {
  @Mixin BackupSelection selection = new BackupSelection();

  @Option(names = "--init", order = 1, description = "Create the repository if there is none.")
  boolean init;

  @Option(
      names = "--stdin-from-command",
      order = 20,
      description =
          "Run the command after --, and save its output as one file. If it fails, there is no snapshot.")
  boolean fromCommand;

  @Option(
      names = "--stdin",
      order = 20,
      description = "Save standard input as one file, even if the program that writes it fails.")
  boolean stdin;

  @Option(
      names = "--stdin-name",
      paramLabel = "NAME",
      order = 21,
      description = "That file's name. Default: stdin.")
  @Nullable String stdinName;

  @Option(
      names = "--tag",
      paramLabel = "TAG",
      order = 30,
      description = "Give the snapshot this tag, or several with commas between.")
  List<String> tags = new ArrayList<>();

  @Option(
      names = "--host",
      paramLabel = "NAME",
      order = 31,
      description = "The snapshot's host. Default: this machine's name.")
  @Nullable String host;

  @Option(
      names = "--time",
      paramLabel = "TIME",
      order = 32,
      description = "The snapshot's time, as in '2026-01-31 23:59:00'. Default: now.")
  @Nullable String time;

  @Option(
      names = "--hints",
      paramLabel = "TEST",
      order = 35,
      description =
          "What a remembered chunk boundary must pass: ff-rwt-fpt (the default), ff-rwt, ff-mt or ff; or off.")
  String hints = Words.name(BackupOptions.defaults().hints());

  @Option(
      names = "--lookup",
      paramLabel = "LOOKUP",
      order = 36,
      description = "How chunks are looked up in the index: auto (the default), eager or lazy.")
  Lookup lookup = Lookup.AUTO;

  @Option(
      names = {"-n", "--dry-run"},
      order = 40,
      description = "Only count what would be saved.")
  boolean dryRun;

  @Option(
      names = {"-v", "--verbose"},
      order = 41,
      description = "List each file as new, changed, unchanged or excluded.")
  boolean verbose;

  @Override
  RepositoryOptions adjust(RepositoryOptions options) {
    return super.adjust(options).withLookup(lookup);
  }

  @Override
  Exit perform(Environment environment, Output output) {
    checkSource();
    if (stdin && !fromCommand) {
      environment.in().requireOpen();
    }
    BackupOptions quiet = options(environment).withProblemListener(output::warn);
    List<RawPath> paths = isStream() ? List.of() : selection.readPaths(environment);
    BackupReport report;
    BackupResult result;
    if (time != null) {
      ZoneCheck.warnIfUnknown(environment, output);
    }
    try (Repository repository = openOrCreate(environment, output)) {
      report = new BackupReport(output, dryRun);
      // A progress bar would tear the listing.
      BackupOptions options =
          verbose
              ? quiet.withFileListener(report)
              : output
                  .progress(dryRun ? "Counting" : "Saving")
                  .map(quiet::withProgressListener)
                  .orElse(quiet);
      result =
          isStream()
              ? saveStream(repository, environment, options)
              : repository.backup(paths, options);
    }
    String advice =
        stdin && !fromCommand && result.bytesRead() == 0
            ? ", or let --stdin-from-command run it"
            : "";
    result.warnings().forEach(warning -> output.warning(warning + advice));
    report.print(result, selection.watchedPatterns());
    return Exit.of(result, Exit.INCOMPLETE);
  }

  private boolean isStream() {
    return stdin || fromCommand;
  }

  private void checkSource() {
    String option = fromCommand ? "--stdin-from-command" : "--stdin";
    if (fromCommand && selection.paths.isEmpty()) {
      throw Failure.usage(option + " needs a command", "Put it last, as in: -- pg_dump shop");
    }
    if (fromCommand ? selection.hasLists() : (stdin && selection.namesPaths())) {
      throw Failure.usage(
          option + " cannot be combined with paths", "Back them up one after the other.");
    }
    if (isStream() && selection.hasRules()) {
      throw Failure.usage(
          option + " has no files to exclude or to compare", "Leave out the options for those.");
    }
    if (!isStream() && stdinName != null) {
      throw Failure.usage("--stdin-name needs --stdin-from-command or --stdin", "");
    }
    if (!isStream() && !selection.namesPaths()) {
      throw Failure.usage(
          "there is nothing to back up", "Name a file or folder, or give --stdin-from-command.");
    }
    selection.check();
  }

  private BackupOptions options(Environment environment) {
    try {
      BackupOptions options =
          selection
              .readOptions(environment)
              .withDryRun(dryRun)
              .withHints(Choices.parse("--hints", hints.replace('+', '-'), Hints.values()))
              .withTags(
                  tags.stream()
                      .flatMap(list -> Stream.of(list.split(",", -1)))
                      .map(String::strip)
                      .toList());
      options = host == null ? options : options.withHost(host);
      return time == null ? options : options.withTime(parseTime(time));
    } catch (IllegalArgumentException e) {
      throw Failure.usage(String.valueOf(e.getMessage()), "");
    }
  }

  /** A date, maybe with a time, and that maybe with an offset from UTC; without one it is local. */
  private static Instant parseTime(String text) {
    String iso =
        text.strip()
            .replaceFirst(" ", "T")
            .replace(" ", "")
            .replaceFirst("([+-]\\d\\d)(\\d\\d)$", "$1:$2");
    try {
      var parsed =
          DateTimeFormatter.ISO_DATE_TIME.parseBest(
              iso.indexOf(':') < 0 ? iso + "T00:00" : iso,
              OffsetDateTime::from,
              LocalDateTime::from);
      return parsed instanceof LocalDateTime local ? LocalClock.when(local) : Instant.from(parsed);
    } catch (DateTimeParseException _) {
      throw Failure.usage(
          "--time: '" + text + "' is not a time",
          "Write it as 2026-01-31, '2026-01-31 23:59:00' or 2026-01-31T23:59:00Z.");
    }
  }

  private Repository openOrCreate(Environment environment, Output output) {
    try {
      return open(environment);
    } catch (NoRepositoryException e) {
      if (!init) {
        throw e;
      }
      if (dryRun) {
        throw new Failure(
            Exit.NO_REPOSITORY,
            e.getMessage() + ", and a dry run creates none",
            "Create it with 'whorl init' first.");
      }
      if (!fromCommand) {
        selection.paths.forEach(BackupCommand::checkExists);
      }
      return create(environment, output);
    }
  }

  /** A backup refuses a missing path too, but by then a repository would have been made for it. */
  private static void checkExists(String path) {
    if (path.isEmpty()) {
      throw new StorageException("cannot back up an empty path");
    }
    if (Files.notExists(RawText.path(path), LinkOption.NOFOLLOW_LINKS)) {
      throw new StorageException(
          "cannot back up " + RawPath.of(path) + ": No such file or directory");
    }
  }

  private BackupResult saveStream(
      Repository repository, Environment environment, BackupOptions options) {
    if (!fromCommand) {
      environment.in().allowEmpty();
      return save(repository, environment.in(), options);
    }
    try (CommandOutput printed = new CommandOutput(selection.paths)) {
      return save(repository, printed, options);
    }
  }

  private BackupResult save(Repository repository, InputStream in, BackupOptions options) {
    try {
      return repository.backup(
          in, RawPath.of(Objects.requireNonNullElse(stdinName, "stdin")), options);
    } catch (IllegalArgumentException e) {
      throw Failure.usage("--stdin-name: " + e.getMessage(), "Give a name such as shop.sql.");
    }
  }
}
