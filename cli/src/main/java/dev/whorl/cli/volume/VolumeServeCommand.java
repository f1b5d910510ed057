package dev.whorl.cli.volume;

import dev.whorl.cli.command.Choices;
import dev.whorl.cli.command.Environment;
import dev.whorl.cli.command.Exit;
import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.cli.command.Termination;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.serve.Endpoint;
import dev.whorl.volume.Persistence;
import dev.whorl.volume.Volume;
import dev.whorl.volume.VolumeOptions;
import java.net.SocketAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code whorl volume serve}. */
@Command(
    description = "Serve a volume over NBD, until SIGTERM or Ctrl-C.",
    footer = {
      "%nExample:",
      "  whorl volume serve images --socket images.sock",
      "  qemu-img convert -n vm.qcow2 'nbd+unix:///?socket=images.sock'"
    })
final class VolumeServeCommand extends VolumeAction {
  @Option(
      names = "--persistence",
      paramLabel = "WHEN",
      order = 1,
      description = "weak (the default): a write is durable after a flush; strong: when answered.")
  String persistence = "weak";

  @Option(
      names = "--merge-delay",
      paramLabel = "MILLIS",
      order = 2,
      description = "How long a commit may wait for other writes. Default: 1.")
  double mergeDelayMillis = 1;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      order = 3,
      converter = SizeConverter.class,
      description = "Memory for metadata pages and the index. Default: 64M.")
  @Nullable Long memoryBytes;

  @Mixin Endpoint endpoint = new Endpoint();

  @Override
  protected Exit run(Environment environment, Output output) {
    SocketAddress address = endpoint.address();
    VolumeOptions options = Failure.checking(this::options);
    try (Termination termination = new Termination();
        Volume volume = Volume.open(existing(), options)) {
      Endpoint.serve(volume, address, termination, output);
      output.json().put("sizeBytes", volume.size());
    }
    return Exit.DONE;
  }

  private VolumeOptions options() {
    VolumeOptions options =
        VolumeOptions.defaults()
            .withPersistence(Choices.parse("--persistence", persistence, Persistence.values()))
            .withMergeDelay(Duration.ofNanos(Math.round(mergeDelayMillis * 1e6)));
    return memoryBytes == null ? options : options.withMemoryBytes(memoryBytes);
  }
}
