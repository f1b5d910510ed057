package dev.whorl.cli.repository;

import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.RestoreOptions;
import picocli.CommandLine.Option;

/** The budget of the commands that read files' data. */
final class MemoryOption {
  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "Memory for reading and assembling data: 64M by default, and at least 8M.")
  long bytes = RestoreOptions.defaults().memoryBytes();

  long bytes() {
    if (bytes < RestoreOptions.MINIMUM_MEMORY_BYTES) {
      throw Failure.usage(
          "--memory cannot be as little as " + Words.size(bytes),
          "Give at least " + Words.size(RestoreOptions.MINIMUM_MEMORY_BYTES) + ".");
    }
    return bytes;
  }
}
