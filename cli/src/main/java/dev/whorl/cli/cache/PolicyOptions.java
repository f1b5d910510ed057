package dev.whorl.cli.cache;

import dev.whorl.cli.command.Choices;
import dev.whorl.cli.command.Failure;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.WritePolicy;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that a real cache and a simulated one share. */
final class PolicyOptions {
  @Option(
      names = "--write",
      paramLabel = "HOW",
      order = 20,
      description = "invalidate, through (the default) or back.")
  String write = "through";

  @Option(
      names = "--addresses",
      paramLabel = "N",
      order = 21,
      description = "The bound of the Metadata Cache. Default: 3.5 for each block.")
  @Nullable Integer addresses;

  CacheOptions apply(CacheOptions base, String policy) {
    CacheOptions options =
        base.withPolicy(Choices.parse("--policy", policy, CachePolicy.values()))
            .withWritePolicy(Choices.parse("--write", write, WritePolicy.values()));
    Integer bound = addresses;
    return bound == null ? options : Failure.checking(() -> options.withAddresses(bound));
  }
}
