package dev.whorl.pipeline.s3;

import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.BucketVersioningStatus;

/** Tells whether a bucket keeps what is deleted: from the answers to deletions, or by asking. */
final class Versioning {
  private final Bucket bucket;
  private final S3Client client;
  private final Requests requests;
  private volatile boolean leftDeleteMarker;

  Versioning(Bucket bucket, S3Client client, Requests requests) {
    this.bucket = bucket;
    this.client = client;
    this.requests = requests;
  }

  /** While versioning is suspended, a marker has the version "null". */
  void noteDeletion(@Nullable Boolean leftMarker, @Nullable String markerVersion) {
    if (Boolean.TRUE.equals(leftMarker) && !"null".equals(markerVersion)) {
      leftDeleteMarker = true;
    }
  }

  /** Empty unless the bucket is known to keep old versions. */
  Optional<String> warning() {
    BucketVersioningStatus status = leftDeleteMarker ? BucketVersioningStatus.ENABLED : status();
    String advice = "; that space is freed only when a lifecycle rule expires noncurrent versions";
    String subject = "the bucket '" + bucket.name() + "' ";
    return switch (status) {
      case ENABLED ->
          Optional.of(subject + "has versioning, so it keeps what prune deletes" + advice);
      case SUSPENDED ->
          Optional.of(
              subject + "had versioning, so it keeps what prune deletes of that time" + advice);
      case null, default -> Optional.empty();
    };
  }

  /** Null if the bucket never had it, or if the server or the credentials will not tell. */
  private @Nullable BucketVersioningStatus status() {
    try {
      return client
          .getBucketVersioning(
              ask ->
                  ask.bucket(bucket.name()).overrideConfiguration(requests.timeOut(Duration.ZERO)))
          .status();
    } catch (SdkException | UncheckedIOException _) {
      return null;
    }
  }
}
