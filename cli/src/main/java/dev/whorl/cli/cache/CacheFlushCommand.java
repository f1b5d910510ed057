package dev.whorl.cli.cache;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.flashcache.FlashCache;
import picocli.CommandLine.Command;

/** {@code whorl cache flush}. */
@Command(
    description = "Write all dirty data to the origin, so that the cache can be removed.",
    footer = {"%nExample:", "  whorl cache flush --origin vm.img --cache /ssd/vm"})
final class CacheFlushCommand extends CacheAction {
  @Override
  protected Exit run(Environment environment, Output output) {
    long dirtyBytes;
    try (FlashCache cache =
        Failure.checking(() -> FlashCache.reopen(origin, directory, options()))) {
      dirtyBytes = cache.dirtyBytes();
      cache.drain();
    }
    output.line(
        "Wrote " + Words.size(dirtyBytes) + " to " + origin + ". The cache can be removed.");
    output.json().put("bytesWritten", dirtyBytes);
    return Exit.DONE;
  }
}
