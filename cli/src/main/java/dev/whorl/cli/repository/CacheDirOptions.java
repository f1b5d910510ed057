package dev.whorl.cli.repository;

import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.pipeline.RepositoryOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flash cache between a repository and the commands that read its snapshots. */
final class CacheDirOptions {
  @Option(
      names = "--cache-dir",
      paramLabel = "DIR",
      order = 53,
      description = "Keep what restore, dump, ls and diff read in this folder, on a fast device.")
  @Nullable Path directory;

  @Option(
      names = "--cache-size",
      paramLabel = "SIZE",
      order = 54,
      converter = SizeConverter.class,
      description = "The size of that cache. Default: the size that it has, or 1G.")
  @Nullable Long sizeBytes;

  RepositoryOptions apply(RepositoryOptions options) {
    Path folder = directory;
    Long size = sizeBytes;
    if (folder == null && size != null) {
      throw Failure.usage("--cache-size needs --cache-dir", "");
    }
    if (folder == null) {
      return options;
    }
    return size == null
        ? options.withCache(folder)
        : Failure.checking(() -> options.withCache(folder, size));
  }
}
