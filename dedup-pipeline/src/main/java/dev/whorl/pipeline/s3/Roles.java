package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Optional;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.sts.StsClient;
import software.amazon.awssdk.services.sts.StsClientBuilder;
import software.amazon.awssdk.services.sts.auth.StsAssumeRoleCredentialsProvider;
import software.amazon.awssdk.services.sts.auth.StsAssumeRoleWithWebIdentityCredentialsProvider;
import software.amazon.awssdk.services.sts.model.AssumeRoleRequest;
import software.amazon.awssdk.services.sts.model.AssumeRoleWithWebIdentityRequest;

/**
 * Gets a role's credentials from STS, and again before they expire. Only this class needs the SDK's
 * {@code sts} jar.
 */
final class Roles {
  private static final String SESSION_NAME = "whorl";

  private final StsClientBuilder clients;
  private final String server;

  Roles(Settings settings) {
    clients =
        settings.configure(
            StsClient.builder(),
            "STS",
            all -> all.retryStrategy(AwsRetryStrategy.standardRetryStrategy()));
    server = settings.server("STS");
  }

  AwsCredentialsProvider assume(
      String role,
      AwsCredentialsProvider source,
      Optional<String> session,
      Optional<Integer> seconds,
      Optional<String> externalId) {
    return explained(
        role,
        StsAssumeRoleCredentialsProvider.builder()
            .stsClient(clients.credentialsProvider(source).build())
            .refreshRequest(
                AssumeRoleRequest.builder()
                    .roleArn(role)
                    .roleSessionName(session.orElse(SESSION_NAME))
                    .durationSeconds(seconds.orElse(null))
                    .externalId(externalId.orElse(null))
                    .build())
            .build());
  }

  /** The token is read for each renewal, since its issuer replaces it. */
  AwsCredentialsProvider withWebIdentity(
      String role, Path token, Optional<String> session, Optional<Integer> seconds) {
    return explained(
        role,
        StsAssumeRoleWithWebIdentityCredentialsProvider.builder()
            .stsClient(clients.credentialsProvider(AnonymousCredentialsProvider.create()).build())
            .refreshRequest(
                () ->
                    AssumeRoleWithWebIdentityRequest.builder()
                        .roleArn(role)
                        .roleSessionName(session.orElse(SESSION_NAME))
                        .durationSeconds(seconds.orElse(null))
                        .webIdentityToken(ProfileText.read(token).strip())
                        .build())
            .build());
  }

  /** The server's own message is left out, since it may quote the token. */
  private AwsCredentialsProvider explained(String role, AwsCredentialsProvider provider) {
    return () -> {
      String reason;
      try {
        return provider.resolveCredentials();
      } catch (AwsServiceException e) {
        reason = server + " answers " + Requests.describe(e);
      } catch (StorageException e) {
        reason = String.valueOf(e.getMessage());
      } catch (SdkException | UncheckedIOException e) {
        reason = "cannot reach " + server + ": " + Requests.reason(e);
      } catch (NullPointerException | IllegalStateException _) {
        // The SDK does not check that an answer has all its fields.
        reason = server + " answers without credentials";
      }
      Reporter.checkInterrupt();
      throw new UnreachableException(
          "cannot assume the role " + role + ": " + reason, new IOException(reason));
    };
  }
}
