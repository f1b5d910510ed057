package dev.whorl.cli.volume;

import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.print.Output;
import dev.whorl.volume.Volume;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code whorl volume create}. */
@Command(
    description = "Create a volume of zeros, which takes space only as it is written.",
    footer = {"%nExample:", "  whorl volume create images --size 1T"})
final class VolumeCreateCommand extends VolumeAction {
  @Option(
      names = "--size",
      paramLabel = "SIZE",
      required = true,
      converter = SizeConverter.class,
      description = "The size that clients see, up to 128T.")
  long sizeBytes;

  @Override
  protected Exit run(Environment environment, Output output) {
    return setSize(sizeBytes, "Created", () -> Volume.create(directory, sizeBytes), output);
  }
}
