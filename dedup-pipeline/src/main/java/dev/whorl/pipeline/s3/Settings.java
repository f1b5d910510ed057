package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.ContainerCredentialsProvider;
import software.amazon.awssdk.auth.credentials.InstanceProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.ProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.retries.api.BackoffStrategy;
import software.amazon.awssdk.services.s3.LegacyMd5Plugin;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** Reads the {@code AWS_*} variables and the profile files, and makes a client of them. */
final class Settings {
  private final Map<String, String> variables;
  private final ProfileFile profiles;
  private final String profileName;

  Settings(Map<String, String> variables) {
    this.variables = variables;
    profileName = variable("AWS_PROFILE").orElse("default");
    ProfileFile.Aggregator both = ProfileFile.aggregator();
    read("AWS_SHARED_CREDENTIALS_FILE", "credentials", ProfileFile.Type.CREDENTIALS)
        .ifPresent(both::addFile);
    read("AWS_CONFIG_FILE", "config", ProfileFile.Type.CONFIGURATION).ifPresent(both::addFile);
    profiles = both.build();
  }

  private Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name))
        .map(String::strip)
        .filter(value -> !value.isEmpty());
  }

  private Optional<String> property(String name) {
    return profiles.profile(profileName).flatMap(profile -> profile.property(name));
  }

  private Optional<ProfileFile> read(String variable, String usualName, ProfileFile.Type type) {
    return variable(variable)
        .map(Path::of)
        .or(() -> variable("HOME").map(home -> Path.of(home, ".aws", usualName)))
        .filter(Files::exists)
        .map(path -> ProfileText.parse(path, type));
  }

  /** Empty for Amazon's own. */
  Optional<URI> endpoint() {
    return variable("AWS_ENDPOINT_URL_S3")
        .or(() -> variable("AWS_ENDPOINT_URL"))
        .or(() -> property("endpoint_url"))
        .map(Settings::parseEndpoint);
  }

  private static URI parseEndpoint(String text) {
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
        "the S3 endpoint must be like https://HOST or http://HOST:PORT, without a user or a password");
  }

  /** Unlike the SDK's own chain, this never asks an instance's metadata service unbidden. */
  private AwsCredentialsProvider credentials() {
    Optional<String> id = variable("AWS_ACCESS_KEY_ID");
    Optional<String> secret = variable("AWS_SECRET_ACCESS_KEY");
    if (id.isPresent() != secret.isPresent()) {
      throw new StorageException("of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY only one is set");
    }
    if (id.isPresent() && secret.isPresent()) {
      return StaticCredentialsProvider.create(
          variable("AWS_SESSION_TOKEN")
              .<AwsCredentials>map(
                  token -> AwsSessionCredentials.create(id.get(), secret.get(), token))
              .orElseGet(() -> AwsBasicCredentials.create(id.get(), secret.get())));
    }
    if (property("role_arn").or(() -> property("sso_account_id")).isPresent()) {
      throw new StorageException(
          "the AWS profile '"
              + profileName
              + "' needs a role or single sign-on: give it a credential_process instead");
    }
    if (property("aws_access_key_id").or(() -> property("credential_process")).isPresent()) {
      return ProfileCredentialsProvider.builder()
          .profileFile(profiles)
          .profileName(profileName)
          .build();
    }
    if (variable("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI")
        .or(() -> variable("AWS_CONTAINER_CREDENTIALS_FULL_URI"))
        .isPresent()) {
      return ContainerCredentialsProvider.builder().build();
    }
    if (variable("AWS_EC2_METADATA_DISABLED").orElse("").equalsIgnoreCase("false")) {
      return InstanceProfileCredentialsProvider.create();
    }
    throw new StorageException(
        "there are no S3 credentials in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, nor in the profile '"
            + profileName
            + "'; for an instance's role, set AWS_EC2_METADATA_DISABLED=false");
  }

  private AwsCredentialsProvider workingCredentials() {
    AwsCredentialsProvider provider = credentials();
    try {
      provider.resolveCredentials();
      return provider;
    } catch (RuntimeException _) {
      // The cause may quote what a credential_process printed.
      throw new StorageException(
          "cannot get S3 credentials from the profile '"
              + profileName
              + "', the container or the instance");
    }
  }

  S3Client client() {
    Optional<URI> endpoint = endpoint();
    String region =
        variable("AWS_REGION")
            .or(() -> variable("AWS_DEFAULT_REGION"))
            .or(() -> property("region"))
            .orElse("us-east-1");
    S3ClientBuilder builder =
        S3Client.builder()
            .credentialsProvider(workingCredentials())
            .region(Region.of(region))
            .httpClient(new Http())
            // "auto" would ask the metadata service.
            .defaultsMode(DefaultsMode.STANDARD)
            // Other servers reject the checksums and the chunked bodies that the SDK prefers.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
            .addPlugin(LegacyMd5Plugin.create())
            .serviceConfiguration(
                s3 -> s3.chunkedEncodingEnabled(false).pathStyleAccessEnabled(endpoint.isPresent()))
            .crossRegionAccessEnabled(endpoint.isEmpty())
            .overrideConfiguration(
                all ->
                    all.defaultProfileFile(profiles)
                        .defaultProfileName(profileName)
                        // Its one retry corrects for a wrong clock. The patient ones are in
                        // Requests.
                        .retryStrategy(
                            AwsRetryStrategy.standardRetryStrategy().toBuilder()
                                .maxAttempts(2)
                                .circuitBreakerEnabled(false)
                                .backoffStrategy(BackoffStrategy.retryImmediately())
                                .throttlingBackoffStrategy(
                                    BackoffStrategy.exponentialDelay(
                                        Duration.ofMillis(200), Duration.ofSeconds(1)))
                                .build()));
    endpoint.ifPresent(builder::endpointOverride);
    return builder.build();
  }
}
