package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.ContainerCredentialsProvider;
import software.amazon.awssdk.auth.credentials.InstanceProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.ProcessCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;

/**
 * Chooses among the SDK's credential providers. The SDK's own chain would ask an instance's
 * metadata service unbidden, and would reach STS without our proxy, CA bundle and variables.
 */
final class Credentials {
  private final Profiles profiles;
  private final Settings settings;
  private final Set<String> visited = new HashSet<>();

  private Credentials(Profiles profiles, Settings settings) {
    this.profiles = profiles;
    this.settings = settings;
  }

  /** A provider that has worked once. */
  static AwsCredentialsProvider find(Profiles profiles, Settings settings) {
    AwsCredentialsProvider provider = new Credentials(profiles, settings).choose();
    provider.resolveCredentials();
    return provider;
  }

  private AwsCredentialsProvider choose() {
    // Such a profile's role is assumed with the variables' keys.
    boolean keysAreASource =
        has(profiles.current(), "role_arn")
            && profiles.property("credential_source").equals(Optional.of("Environment"));
    return ofVariables()
        .filter(_ -> !keysAreASource)
        .or(() -> ofProfile(profiles.current()))
        .or(this::ofWebIdentity)
        .or(this::ofContainer)
        .or(() -> metadataDisabled("false") ? Optional.of(ofInstance()) : Optional.empty())
        .orElseThrow(
            () ->
                new StorageException(
                    "there are no S3 credentials in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, nor in the profile '"
                        + profiles.current()
                        + "'; for an instance's role, set AWS_EC2_METADATA_DISABLED=false"));
  }

  private boolean metadataDisabled(String value) {
    return profiles.variable("AWS_EC2_METADATA_DISABLED").orElse("").equalsIgnoreCase(value);
  }

  private Optional<AwsCredentialsProvider> ofVariables() {
    return ofKeys(
        profiles.variable("AWS_ACCESS_KEY_ID"),
        profiles.variable("AWS_SECRET_ACCESS_KEY"),
        profiles.variable("AWS_SESSION_TOKEN"),
        "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
  }

  private static Optional<AwsCredentialsProvider> ofKeys(
      Optional<String> id, Optional<String> secret, Optional<String> token, String names) {
    if (id.isPresent() != secret.isPresent()) {
      throw new StorageException("of " + names + " only one is set");
    }
    if (id.isEmpty() || secret.isEmpty()) {
      return Optional.empty();
    }
    AwsCredentials keys =
        token.isPresent()
            ? AwsSessionCredentials.create(id.get(), secret.get(), token.get())
            : AwsBasicCredentials.create(id.get(), secret.get());
    return Optional.of(StaticCredentialsProvider.create(keys));
  }

  /**
   * A {@code credential_process} beside a role gives that role's credentials, unless the profile is
   * its own source.
   */
  private Optional<AwsCredentialsProvider> ofProfile(String name) {
    if (!visited.add(name)) {
      throw invalid(name, "is in a loop of source_profile settings");
    }
    boolean isOwnSource = profiles.property(name, "source_profile").equals(Optional.of(name));
    Optional<String> role = profiles.property(name, "role_arn");
    if (role.isEmpty() || (has(name, "credential_process") && !isOwnSource)) {
      return ofProcessOrKeys(name);
    }
    if (has(name, "mfa_serial")) {
      throw invalid(name, "needs an MFA code: give it a credential_process");
    }
    Optional<String> token = profiles.property(name, "web_identity_token_file");
    if (token.isPresent()) {
      return Optional.of(
          roles()
              .withWebIdentity(
                  role.get(),
                  profiles.path(token.get()),
                  profiles.property(name, "role_session_name"),
                  duration(name)));
    }
    AwsCredentialsProvider source = sourceOf(name);
    return Optional.of(
        roles()
            .assume(
                role.get(),
                source,
                profiles.property(name, "role_session_name"),
                duration(name),
                profiles.property(name, "external_id")));
  }

  private Optional<AwsCredentialsProvider> ofProcessOrKeys(String name) {
    Optional<String> command = profiles.property(name, "credential_process");
    if (command.isPresent()) {
      return Optional.of(
          discreet(
              "the credential_process of the profile '" + name + "'",
              ProcessCredentialsProvider.builder()
                  .command(List.of("sh", "-c", command.get()))
                  .build()));
    }
    if (has(name, "sso_account_id")) {
      throw invalid(name, "needs single sign-on: give it a credential_process");
    }
    return ofKeys(
        profiles.property(name, "aws_access_key_id"),
        profiles.property(name, "aws_secret_access_key"),
        profiles.property(name, "aws_session_token"),
        "aws_access_key_id and aws_secret_access_key in the profile '" + name + "'");
  }

  /** The credentials with which a profile assumes its role. */
  private AwsCredentialsProvider sourceOf(String name) {
    Optional<String> profile = profiles.property(name, "source_profile");
    Optional<String> source = profiles.property(name, "credential_source");
    if (profile.isPresent() == source.isPresent()) {
      throw invalid(
          name,
          "has a role_arn, and so needs exactly one of source_profile, credential_source,"
              + " web_identity_token_file and credential_process");
    }
    if (profile.isPresent()) {
      String other = profile.get();
      // As in the AWS CLI, a source's own keys end the chain, though it has a role too.
      return (other.equals(name) || has(other, "aws_access_key_id")
              ? ofProcessOrKeys(other)
              : ofProfile(other))
          .orElseThrow(
              () ->
                  invalid(
                      name, "has the source_profile '" + other + "', which has no credentials"));
    }
    Optional<AwsCredentialsProvider> provider =
        switch (source.orElseThrow()) {
          case "Environment" -> ofVariables();
          case "EcsContainer" -> ofContainer();
          case "Ec2InstanceMetadata" ->
              metadataDisabled("true") ? Optional.empty() : Optional.of(ofInstance());
          default ->
              throw invalid(
                  name,
                  "has a credential_source other than Environment, EcsContainer and Ec2InstanceMetadata");
        };
    return provider.orElseThrow(
        () ->
            invalid(
                name,
                "has the credential_source "
                    + source.orElseThrow()
                    + ", which is absent or disabled"));
  }

  private Optional<Integer> duration(String name) {
    try {
      return profiles.property(name, "duration_seconds").map(Integer::valueOf);
    } catch (NumberFormatException _) {
      throw invalid(name, "has a duration_seconds that is not a whole number");
    }
  }

  private Optional<AwsCredentialsProvider> ofWebIdentity() {
    Optional<String> token = profiles.variable("AWS_WEB_IDENTITY_TOKEN_FILE");
    if (token.isEmpty()) {
      return Optional.empty();
    }
    String role =
        profiles
            .variable("AWS_ROLE_ARN")
            .orElseThrow(
                () ->
                    new StorageException(
                        "AWS_WEB_IDENTITY_TOKEN_FILE is set, but not AWS_ROLE_ARN"));
    return Optional.of(
        roles()
            .withWebIdentity(
                role,
                profiles.path(token.get()),
                profiles.variable("AWS_ROLE_SESSION_NAME"),
                Optional.empty()));
  }

  private Optional<AwsCredentialsProvider> ofContainer() {
    return profiles
        .variable("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI")
        .or(() -> profiles.variable("AWS_CONTAINER_CREDENTIALS_FULL_URI"))
        .map(_ -> discreet("the container", ContainerCredentialsProvider.builder().build()));
  }

  private static AwsCredentialsProvider ofInstance() {
    return discreet("the instance", InstanceProfileCredentialsProvider.create());
  }

  private Roles roles() {
    try {
      return new Roles(settings);
    } catch (NoClassDefFoundError e) {
      throw new StorageException(
          "an AWS role needs the library software.amazon.awssdk:sts", new IOException(e));
    }
  }

  /** Leaves out the cause of a failure, which may quote a secret. */
  private static AwsCredentialsProvider discreet(String source, AwsCredentialsProvider provider) {
    return () -> {
      try {
        return provider.resolveCredentials();
      } catch (RuntimeException e) {
        Reporter.checkInterrupt();
        throw new UnreachableException(
            "cannot get S3 credentials from " + source, new IOException(e.getClass().getName()));
      }
    };
  }

  private boolean has(String profile, String property) {
    return profiles.property(profile, property).isPresent();
  }

  private static StorageException invalid(String profile, String why) {
    return new StorageException("the AWS profile '" + profile + "' " + why);
  }
}
