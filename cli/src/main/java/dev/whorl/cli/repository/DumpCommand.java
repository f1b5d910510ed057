package dev.whorl.cli.repository;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code whorl dump}. */
@Command(
    description = "Write a file of a snapshot to standard output, or a folder as tar.",
    footer = {
      "%nExample:",
      "  whorl dump -r /mnt/backups latest db.sql | psql",
      "  whorl dump -r /mnt/backups latest home/me > me.tar"
    })
public final class DumpCommand extends ParallelAction {
  @Parameters(
      index = "0",
      paramLabel = "SNAPSHOT",
      description = "An id, a unique prefix of one, or 'latest'.")
  String name = "";

  @Parameters(
      index = "1",
      paramLabel = "PATH",
      description = "As 'whorl ls' shows it, or / for the whole snapshot.")
  String path = "";

  @Mixin MemoryOption memory = new MemoryOption();

  @Override
  Exit perform(Environment environment, Output output) {
    if (output.isJson()) {
      throw Failure.usage(
          "dump prints a file's own bytes, which cannot be JSON", "Leave out --json.");
    }
    if (path.isEmpty()) {
      throw Failure.usage("PATH is empty", "Name a file or a folder, or / for the whole snapshot.");
    }
    long memoryBytes = memory.bytes();
    try (Repository repository = open(environment)) {
      Snapshot snapshot = SnapshotNames.find(repository, name, output);
      if (isTerminal(environment.out())) {
        refuseFolder(repository, snapshot);
      }
      Outcome outcome =
          repository.dump(snapshot, RawPath.of(path), untilUnread(output), memoryBytes);
      outcome.problems().forEach(output::warn);
      if (outcome.problemCount() > 0) {
        output.note("The output is cut short. 'whorl restore' saves all that is whole.");
      }
      return Exit.of(outcome, Exit.FAILED);
    }
  }

  private void refuseFolder(Repository repository, Snapshot snapshot) {
    SnapshotPath wanted = new SnapshotPath(path);
    Failure refusal =
        Failure.usage(
            wanted + " is a folder, and a tar archive is not written to a terminal",
            "Send it to a file or a pipe.");
    if (wanted.isRoot()) {
      throw refusal;
    }
    repository.list(
        snapshot,
        entry -> {
          if (entry.type() == FileType.FOLDER && wanted.depthOf(entry.path().bytes()) == 0) {
            throw refusal;
          }
        });
  }

  private static boolean isTerminal(OutputStream out) {
    try {
      if (!(out instanceof FileOutputStream file) || !file.getFD().equals(FileDescriptor.out)) {
        return false;
      }
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/1")).toString();
      return Stream.of("/dev/pts/", "/dev/tty", "/dev/console").anyMatch(device::startsWith);
    } catch (IOException _) {
      return false;
    }
  }

  private static OutputStream untilUnread(Output output) {
    return new OutputStream() {
      @Override
      public void write(int b) throws IOException {
        write(new byte[] {(byte) b}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        output.stopIfUnread();
        output.bytes().write(bytes, offset, length);
      }
    };
  }
}
