package dev.whorl.cli.index;

import dev.whorl.index.IndexOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that puts an index's table on another device than its log. */
final class TableOption {
  @Option(
      names = "--table-directory",
      paramLabel = "FOLDER",
      description =
          "Keep the table and the filter there, on a faster device. The index remembers it, and naming DIR brings them back.")
  @Nullable Path tableDirectory;

  IndexOptions options() {
    IndexOptions defaults = IndexOptions.defaults();
    return tableDirectory == null ? defaults : defaults.withTableDirectory(tableDirectory);
  }
}
