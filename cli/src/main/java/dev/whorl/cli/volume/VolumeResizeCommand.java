package dev.whorl.cli.volume;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.volume.Volume;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code whorl volume resize}. */
@Command(
    description = "Grow a volume that is not being served.",
    footer = {"%nExample:", "  whorl volume resize images --size 2T"})
final class VolumeResizeCommand extends VolumeAction {
  @Option(
      names = "--size",
      paramLabel = "SIZE",
      required = true,
      converter = SizeConverter.class,
      description = "The new size, up to 128T.")
  long sizeBytes;

  @Override
  protected Exit run(Environment environment, Output output) {
    return setSize(sizeBytes, "Resized", () -> Volume.resize(existing(), sizeBytes), output);
  }
}
