package dev.whorl.pipeline.s3;

import dev.whorl.device.DiskFullException;
import dev.whorl.device.StorageException;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.report.Reporter;
import dev.whorl.pipeline.storage.ArchivedException;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.ApiCallAttemptTimeoutException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.model.S3Exception;

/**
 * Repeats requests that fail for a passing reason, and words the failures that stay. Every request
 * of ours may be repeated: a name is only ever given the same bytes.
 */
final class Requests {
  /** Each is up to two of the SDK's. The pauses between them add up to about half a minute. */
  private static final int TRIES = 9;

  private static final Duration FIRST_PAUSE = Duration.ofMillis(100);

  /** Until the server has answered once, a mistake is likelier than an outage. */
  private static final int TRIES_BEFORE_CONTACT = 2;

  private static final Duration TIME_BEFORE_CONTACT = Duration.ofSeconds(5);
  private static final Duration TIME_FOR_A_TRY = Duration.ofMinutes(5);

  /** After one request has failed for good, others fail at once for so long. */
  private static final Duration MOURNING = Duration.ofSeconds(10);

  private static final Set<String> WRONG_CREDENTIALS =
      Set.of("InvalidAccessKeyId", "SignatureDoesNotMatch", "InvalidToken", "ExpiredToken");
  private static final Set<String> PASSING =
      Set.of(
          "RequestTimeout",
          "RequestTimeTooSkewed",
          "IncompleteBody",
          "OperationAborted",
          "BadDigest",
          "XAmzContentSHA256Mismatch");

  /** The code for a read of an object in an archive storage class. */
  static final String ARCHIVED = "InvalidObjectState";

  private record Outage(String message, Throwable cause, long sinceNanos) {}

  private final Bucket bucket;
  private final String server;
  private volatile boolean contacted;
  private volatile @Nullable Outage outage;

  Requests(Bucket bucket, String server) {
    this.bucket = bucket;
    this.server = server;
  }

  /** The time-out for one try, beyond what a limit on the rate adds. */
  AwsRequestOverrideConfiguration timeOut(Duration throttled) {
    return AwsRequestOverrideConfiguration.builder()
        .apiCallAttemptTimeout(contacted ? TIME_FOR_A_TRY.plus(throttled) : TIME_BEFORE_CONTACT)
        .build();
  }

  /**
   * Makes a request, which may throw an {@link UncheckedIOException} to be repeated.
   *
   * @param verb what it does to the file, for messages
   */
  <T> T make(String verb, String file, Supplier<T> request) {
    for (int tries = 1; ; tries++) {
      Outage last = outage;
      if (last != null && System.nanoTime() - last.sinceNanos < MOURNING.toNanos()) {
        throw new UnreachableException(last.message, last.cause);
      }
      try {
        T answer = request.get();
        contacted = true;
        return answer;
      } catch (StorageException e) {
        contacted = true;
        throw e;
      } catch (SdkException | UncheckedIOException e) {
        Reporter.checkInterrupt();
        judge(verb, file, e, tries);
      }
      long millis = FIRST_PAUSE.toMillis() << (tries - 1);
      Workers.sleep(
          Duration.ofMillis(ThreadLocalRandom.current().nextLong(millis / 2, 2 * millis)));
    }
  }

  /** Returns if the request is worth another try. */
  private void judge(String verb, String file, RuntimeException failure, int tries) {
    String what = "cannot " + verb + " " + bucket.describe(file) + ": ";
    String message;
    if (failure instanceof S3Exception answer) {
      contacted = true;
      requirePassing(what, answer);
      message = what + server + " keeps answering " + describe(answer);
    } else {
      Throwable root = rootOf(failure);
      // A connection that breaks off had a server at its other end.
      contacted |= root.getClass() == SocketException.class || root instanceof EOFException;
      message = "cannot reach " + server + ": " + reason(failure);
    }
    if (tries >= (contacted ? TRIES : TRIES_BEFORE_CONTACT)) {
      outage = new Outage(message, failure, System.nanoTime());
      throw new UnreachableException(message, failure);
    }
  }

  private static Throwable rootOf(Throwable failure) {
    return failure.getCause() == null ? failure : rootOf(failure.getCause());
  }

  /** Why a request got no answer. */
  static String reason(Throwable failure) {
    if (failure instanceof ApiCallAttemptTimeoutException) {
      return "it does not answer";
    }
    Throwable root = rootOf(failure);
    String reason =
        root instanceof UnknownHostException ? "no such host" : String.valueOf(root.getMessage());
    if (root instanceof CertPathBuilderException) {
      reason =
          "its certificate is from an unknown authority; name a PEM file with that authority's certificate in AWS_CA_BUNDLE";
    }
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof Http.ProxiedException) {
        return reason + " (" + cause.getMessage() + ")";
      }
    }
    return reason;
  }

  /**
   * The server's own message is left out, here and as a cause: some quote the request's headers.
   */
  private void requirePassing(String what, S3Exception answer) {
    int status = answer.statusCode();
    String code = codeOf(answer);
    IOException cause = new IOException(describe(answer));
    if (code.equals("NoSuchBucket")) {
      throw new UnreachableException(
          "there is no bucket '" + bucket.name() + "' at " + server, cause);
    }
    if (code.equals(ARCHIVED)) {
      throw new UnreachableException(
          what
              + "it is in an archive storage class; restore the repository's objects, as with"
              + " 'aws s3api restore-object', and keep lifecycle rules from archiving them",
          new ArchivedException(describe(answer)));
    }
    if (WRONG_CREDENTIALS.contains(code) || status == 401) {
      throw new UnreachableException(
          server + " rejects the credentials: " + describe(answer), cause);
    }
    if (status == 507 || code.contains("Quota") || code.equals("XMinioStorageFull")) {
      throw new DiskFullException(bucket.describe(""), cause);
    }
    if (status == 403 && !PASSING.contains(code)) {
      throw new UnreachableException(
          what + "the credentials do not allow it: " + describe(answer), cause);
    }
    if (!(status >= 500 && status != 501)
        && status != 408
        && status != 429
        && !PASSING.contains(code)) {
      throw new UnreachableException(what + server + " answers " + describe(answer), cause);
    }
  }

  static String codeOf(AwsServiceException answer) {
    String code = answer.awsErrorDetails() == null ? null : answer.awsErrorDetails().errorCode();
    return code != null && code.matches("[A-Za-z0-9.]{1,64}") ? code : "";
  }

  static String describe(AwsServiceException answer) {
    return (answer.statusCode() + " " + codeOf(answer)).strip();
  }
}
