package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import software.amazon.awssdk.awscore.client.builder.AwsClientBuilder;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.client.builder.SdkSyncClientBuilder;
import software.amazon.awssdk.core.client.config.ClientOverrideConfiguration;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.retries.api.BackoffStrategy;
import software.amazon.awssdk.retries.api.RetryStrategy;
import software.amazon.awssdk.services.s3.LegacyMd5Plugin;
import software.amazon.awssdk.services.s3.S3Client;

/** Makes clients as the {@code AWS_*} variables and the profile files say. */
final class Settings {
  private final Profiles profiles;
  private final Http http;

  /** Takes how long a server may neither send nor take a byte. */
  Settings(Map<String, String> variables, Duration silence) {
    profiles = new Profiles(variables);
    http = new Http(new Routes(profiles), silence);
  }

  /** Of "S3" or "STS". Empty for Amazon's own. */
  private Optional<URI> endpoint(String service) {
    return profiles
        .variable("AWS_ENDPOINT_URL_" + service)
        .or(() -> profiles.variable("AWS_ENDPOINT_URL"))
        .or(() -> profiles.property("endpoint_url"))
        .map(text -> parseEndpoint(service, text));
  }

  /** The server of "S3" or "STS", for messages. */
  String server(String service) {
    return endpoint(service).map(URI::toString).orElse("Amazon " + service);
  }

  private static URI parseEndpoint(String service, String text) {
    try {
      URI uri = new URI(text);
      if (List.of("http", "https").contains(String.valueOf(uri.getScheme()))
          && uri.getRawAuthority() != null
          && !text.contains("@")) {
        return uri;
      }
    } catch (URISyntaxException _) {
      // Its message quotes the text, which may hold a secret.
    }
    throw new StorageException(
        "the "
            + service
            + " endpoint must be like https://HOST or http://HOST:PORT, without a user or a password");
  }

  private boolean isPathStyle(boolean hasEndpoint) {
    return switch (profiles
        .variable("AWS_S3_ADDRESSING_STYLE")
        .or(() -> profiles.property("s3.addressing_style"))
        .orElse("auto")
        .toLowerCase(Locale.ROOT)) {
      case "path" -> true;
      case "virtual" -> false;
      case "auto" -> hasEndpoint;
      default ->
          throw new StorageException(
              "AWS_S3_ADDRESSING_STYLE, or the profile's addressing_style, must be path, virtual or auto");
    };
  }

  /** Sets what the clients of "S3" and "STS" have in common. */
  <B extends AwsClientBuilder<B, ?> & SdkSyncClientBuilder<B, ?>> B configure(
      B builder, String service, Consumer<ClientOverrideConfiguration.Builder> overrides) {
    String region =
        profiles
            .variable("AWS_REGION")
            .or(() -> profiles.variable("AWS_DEFAULT_REGION"))
            .or(() -> profiles.property("region"))
            .orElse("us-east-1");
    endpoint(service).ifPresent(builder::endpointOverride);
    return builder
        .region(Region.of(region))
        .httpClient(http)
        // "auto" would ask the metadata service.
        .defaultsMode(DefaultsMode.STANDARD)
        .overrideConfiguration(
            all ->
                overrides.accept(
                    all.defaultProfileFile(profiles.file())
                        .defaultProfileName(profiles.current())));
  }

  S3Client client() {
    boolean hasEndpoint = endpoint("S3").isPresent();
    boolean pathStyle = isPathStyle(hasEndpoint);
    return configure(S3Client.builder(), "S3", all -> all.retryStrategy(oneRetry()))
        .credentialsProvider(Credentials.find(profiles, this))
        // Other servers reject the checksums and the chunked bodies that the SDK prefers.
        .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
        .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
        .addPlugin(LegacyMd5Plugin.create())
        .serviceConfiguration(
            s3 -> s3.chunkedEncodingEnabled(false).pathStyleAccessEnabled(pathStyle))
        .crossRegionAccessEnabled(!hasEndpoint)
        .build();
  }

  /** It corrects for a wrong clock. The patient retries are in {@link Requests}. */
  private static RetryStrategy oneRetry() {
    return AwsRetryStrategy.standardRetryStrategy().toBuilder()
        .maxAttempts(2)
        .circuitBreakerEnabled(false)
        .backoffStrategy(BackoffStrategy.retryImmediately())
        .throttlingBackoffStrategy(
            BackoffStrategy.exponentialDelay(Duration.ofMillis(200), Duration.ofSeconds(1)))
        .build();
  }
}
