package dev.whorl.cli.cache;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.command.Termination;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.serve.Endpoint;
import dev.whorl.flashcache.CacheOptions;
import dev.whorl.flashcache.FlashCache;
import java.net.SocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code whorl cache serve}. */
@Command(
    description = "Serve a slow file or device through a cache, over NBD, until SIGTERM or Ctrl-C.",
    footer = {
      "%nExample:",
      "  whorl cache serve --origin vm.img --cache /ssd/vm --size 8G --socket vm.sock",
      "  qemu-img info 'nbd+unix:///?socket=vm.sock'"
    })
final class CacheServeCommand extends CacheAction {
  @Option(
      names = "--size",
      paramLabel = "SIZE",
      required = true,
      order = 1,
      converter = SizeConverter.class,
      description = "The space for blocks and metadata. A change empties the cache.")
  long sizeBytes;

  @Option(
      names = "--policy",
      paramLabel = "POLICY",
      order = 2,
      description = "d-arc (the default), d-lru or cd-arc; or the baselines lru, arc and nitro.")
  String policy = "d-arc";

  @Mixin PolicyOptions policyOptions = new PolicyOptions();

  @Option(
      names = "--dirty-limit",
      paramLabel = "SIZE",
      order = 22,
      converter = SizeConverter.class,
      description = "How much may wait to be written back. Default: a fifth of the cache.")
  @Nullable Long dirtyLimitBytes;

  @Option(
      names = "--record",
      paramLabel = "TRACE",
      order = 23,
      description = "Write the requests to this new file, as a trace for 'cache simulate'.")
  @Nullable Path trace;

  @Mixin Endpoint endpoint = new Endpoint();

  @Override
  protected Exit run(Environment environment, Output output) {
    SocketAddress address = endpoint.address();
    CacheOptions options = Failure.checking(this::allOptions);
    try (Termination termination = new Termination();
        TraceRecorder recorder = trace == null ? null : new TraceRecorder(trace, output::warn)) {
      FlashCache cache =
          Failure.checking(
              () ->
                  FlashCache.open(
                      origin,
                      directory,
                      sizeBytes,
                      recorder == null ? options : options.withObserver(recorder)));
      try (cache) {
        Endpoint.serve(cache, address, termination, output);
      }
      Figures.print(cache.statistics(), output);
      output.count("Damaged blocks", "damagedBlocks", cache.damagedBlocks());
      output.size("Dirty", "dirtyBytes", cache.dirtyBytes());
      if (cache.dirtyBytes() > 0) {
        output.note("The origin is not usable by itself until 'whorl cache flush' has run.");
      }
      return recorder == null || recorder.finish() ? Exit.DONE : Exit.FAILED;
    }
  }

  private CacheOptions allOptions() {
    CacheOptions options = policyOptions.apply(options(), policy);
    return dirtyLimitBytes == null ? options : options.withDirtyLimitBytes(dirtyLimitBytes);
  }
}
