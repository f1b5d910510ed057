package dev.whorl.cli.index;

import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.SizeConverter;
import dev.whorl.index.IndexOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that describe an index to forecast. */
final class ForecastOptions {
  @Option(
      names = "--keys",
      paramLabel = "COUNT",
      converter = CountConverter.class,
      description = "Forecast an index of so many keys, such as 10M, 1e8 or 10,000,000.")
  @Nullable Long keys;

  @Option(
      names = "--memory",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "Its memory for filter, cache and buffers. Default: 64M.")
  @Nullable Long memoryBytes;

  @Option(
      names = "--fingerprint-bytes",
      paramLabel = "N",
      description = "The length of its fingerprints, 16 to 64. Default: 32.")
  @Nullable Integer fingerprintBytes;

  @Option(
      names = "--payload-bytes",
      paramLabel = "N",
      description = "The length of its payloads, up to 56. Default: 0.")
  @Nullable Integer payloadBytes;

  /** Refuses what makes no sense, before any time goes into measuring. */
  IndexOptions options() {
    if (keys == null && (memoryBytes != null || fingerprintBytes != null || payloadBytes != null)) {
      throw Failure.usage(
          "--memory, --fingerprint-bytes and --payload-bytes are for a forecast, which needs --keys",
          "Add the number of keys to expect, such as --keys 10M.");
    }
    return Failure.checking(this::described);
  }

  private IndexOptions described() {
    IndexOptions options = IndexOptions.defaults();
    if (memoryBytes != null) {
      options = options.withMemoryBytes(memoryBytes);
    }
    if (fingerprintBytes != null) {
      options = options.withFingerprintBytes(fingerprintBytes);
    }
    if (payloadBytes != null && payloadBytes != 0) {
      options = options.withPayloadBytes(payloadBytes);
    }
    return options;
  }
}
