package dev.whorl.cli.cache;

import dev.whorl.cli.command.Action;
import dev.whorl.flashcache.CacheOptions;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** A command on a real cache: the options that say which. */
abstract class CacheAction extends Action {
  @Option(
      names = "--origin",
      paramLabel = "FILE",
      required = true,
      order = -2,
      description = "The slow file or block device.")
  Path origin = Path.of("");

  @Option(
      names = "--cache",
      paramLabel = "DIR",
      required = true,
      order = -1,
      description = "The cache's folder, on a fast device.")
  Path directory = Path.of("");

  @Option(
      names = "--trust-origin",
      order = 50,
      description =
          "Vouch that this is the cache's origin, even if moved, and that nothing else has written to it. A block device needs this to start warm.")
  boolean trustsOrigin;

  final CacheOptions options() {
    return CacheOptions.defaults().withTrustedOrigin(trustsOrigin);
  }
}
