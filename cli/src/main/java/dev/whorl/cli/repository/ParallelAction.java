package dev.whorl.cli.repository;

import dev.whorl.pipeline.RepositoryOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that has workers hash, compress or decompress a repository's data. */
public abstract class ParallelAction extends RepositoryAction {
  @Option(
      names = "--workers",
      paramLabel = "N",
      order = 49,
      description = "Threads that hash, compress and decompress. Default: the processors, up to 8.")
  @Nullable Integer workers;

  ParallelAction() {}

  @Override
  RepositoryOptions adjust(RepositoryOptions options) {
    return workers == null ? options : options.withWorkers(workers);
  }
}
