package dev.whorl.pipeline.s3;

import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.parallel.Fanout;
import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.DeleteObjectResponse;
import software.amazon.awssdk.services.s3.model.DeletedObject;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;

/**
 * Storage in a bucket. It needs only that a read or a listing sees every write that has been
 * answered, and no conditional writes. Absence is believed only when the server says {@code
 * NoSuchKey}.
 */
public final class S3Storage implements Storage {
  private static final int REQUESTS_IN_FLIGHT = 16;

  /** How long a server may neither send nor take a byte. */
  private static final Duration SILENCE = Duration.ofMinutes(1);

  /** The most that one request may delete. */
  private static final int BATCH_KEYS = 1000;

  private static final Pattern CONTENT_RANGE =
      Pattern.compile("bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18})");

  private final Bucket bucket;
  private final Limits limits;
  private final S3Client client;
  private final Requests requests;
  private final Versioning versioning;
  private volatile boolean deletesBatches = true;

  private S3Storage(Bucket bucket, Settings settings, Limits limits) {
    this.bucket = bucket;
    this.limits = limits;
    client = settings.client();
    requests = new Requests(bucket, settings.server("S3"));
    versioning = new Versioning(bucket, client, requests);
  }

  /** Gets credentials, but makes no request of the bucket yet. */
  public static Storage open(Bucket bucket, Map<String, String> variables, Limits limits) {
    return open(bucket, variables, limits, SILENCE);
  }

  static Storage open(
      Bucket bucket, Map<String, String> variables, Limits limits, Duration silence) {
    return new S3Storage(bucket, new Settings(variables, silence), limits);
  }

  @Override
  public void put(String name, ByteBuffer bytes) {
    // A bucket with Object Lock refuses an upload that has no checksum.
    String md5 = Body.md5(bytes);
    Supplier<PutObjectResponse> request =
        () ->
            client.putObject(
                put ->
                    put.bucket(bucket.name())
                        .key(keyOf(name))
                        .contentMD5(md5)
                        .overrideConfiguration(timeOut(limits.upload(), bytes)),
                Body.of(bytes));
    ScopedValue.where(Body.UPLOAD, limits.upload())
        .run(() -> requests.make("write", name, request));
  }

  /** The other requests in flight share the limit. */
  private AwsRequestOverrideConfiguration timeOut(Limits.Rate rate, ByteBuffer bytes) {
    return requests.timeOut(rate.timeFor((long) REQUESTS_IN_FLIGHT * bytes.remaining()));
  }

  /** Takes the body of an answer to a read, and the length of the whole file. */
  private interface Receiver<T> {
    T receive(InputStream body, long bodyBytes, long fileBytes) throws IOException;
  }

  /**
   * Reads a range of at least a byte, once. A range that begins past the end has an empty body.
   * Empty if the file is missing.
   */
  private <T> Optional<T> get(String name, long position, long length, Receiver<T> receiver) {
    GetObjectRequest request =
        GetObjectRequest.builder()
            .bucket(bucket.name())
            .key(keyOf(name))
            .range("bytes=" + position + "-" + (position + length - 1))
            .overrideConfiguration(requests.timeOut(Duration.ZERO))
            .build();
    try {
      try (ResponseInputStream<GetObjectResponse> body = client.getObject(request)) {
        return Optional.of(take(body, position, receiver));
      } catch (S3Exception e) {
        if (e.statusCode() == 416) {
          return Optional.of(receiver.receive(InputStream.nullInputStream(), 0, position));
        }
        if (Requests.codeOf(e).equals("NoSuchKey")) {
          return Optional.empty();
        }
        throw e;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static <T> T take(
      ResponseInputStream<GetObjectResponse> body, long position, Receiver<T> receiver)
      throws IOException {
    Long length = body.response().contentLength();
    String range = body.response().contentRange();
    Matcher parts = CONTENT_RANGE.matcher(String.valueOf(range));
    if (parts.matches() && Long.parseLong(parts.group(1)) == position) {
      return receiver.receive(
          body,
          Math.max(0, Long.parseLong(parts.group(2)) + 1 - position),
          Long.parseLong(parts.group(3)));
    }
    if (length == null || length < 0 || (range != null && length > 0)) {
      throw new IOException("it answers with the wrong range");
    }
    // A server may ignore the range.
    body.skipNBytes(Math.min(length, position));
    return receiver.receive(body, Math.max(0, length - position), length);
  }

  @Override
  public long size(String name) {
    return requests.make("look up", name, () -> lookUp(name));
  }

  /**
   * A HEAD's answer has no body, and so could not tell a missing key from a missing bucket. It
   * serves only for an archived object, which cannot be read.
   */
  private long lookUp(String name) {
    try {
      return get(name, 0, 1, (_, _, fileBytes) -> fileBytes).orElse(ABSENT);
    } catch (S3Exception e) {
      if (!Requests.codeOf(e).equals(Requests.ARCHIVED)) {
        throw e;
      }
      try {
        Long length =
            client
                .headObject(
                    head ->
                        head.bucket(bucket.name())
                            .key(keyOf(name))
                            .overrideConfiguration(requests.timeOut(Duration.ZERO)))
                .contentLength();
        if (length != null) {
          return length;
        }
      } catch (S3Exception _) {
        // The first answer says more.
      }
      throw e;
    }
  }

  @Override
  public void read(String name, long position, ByteBuffer into) {
    long end = position + into.remaining();
    readSome(name, position, into);
    if (into.hasRemaining()) {
      throw new DamagedException(describe(name), "it ends before byte " + end);
    }
  }

  @Override
  public void readFront(String name, ByteBuffer into) {
    readSome(name, 0, into);
  }

  /** After an answer that was cut off, it asks only for the rest. */
  private void readSome(String name, long position, ByteBuffer into) {
    long origin = position - into.position();
    Receiver<Boolean> receiver =
        (body, bodyBytes, fileBytes) -> {
          Body.receive(body, (int) Math.min(bodyBytes, into.remaining()), into, limits.download());
          if (into.hasRemaining() && origin + into.position() < fileBytes) {
            throw new EOFException("it sent less than was asked for");
          }
          return true;
        };
    if (requests
        .make(
            "read",
            name,
            () -> get(name, origin + into.position(), Math.max(1, into.remaining()), receiver))
        .isEmpty()) {
      throw missing(name);
    }
  }

  @Override
  public byte[] readAll(String name, int limitBytes) {
    Receiver<byte[]> receiver =
        (body, _, fileBytes) -> {
          ByteBuffer bytes = ByteBuffer.allocate(within(name, fileBytes, limitBytes));
          Body.receive(body, bytes.capacity(), bytes, limits.download());
          return bytes.array();
        };
    return requests
        .make("read", name, () -> get(name, 0, limitBytes + 1L, receiver))
        .orElseThrow(() -> missing(name));
  }

  @Override
  public List<String> list(String folder) {
    return List.copyOf(times(folder).keySet());
  }

  @Override
  public Map<String, Instant> times(String folder) {
    String prefix = keyOf(folder.isEmpty() ? "" : folder + "/");
    Map<String, Instant> times = new TreeMap<>();
    String token = null;
    do {
      ListObjectsV2Response page = page(folder, prefix, token);
      page.contents()
          .forEach(file -> times.put(file.key().substring(prefix.length()), file.lastModified()));
      if (folder.isEmpty()) {
        page.commonPrefixes()
            .forEach(
                inner ->
                    times.put(
                        inner.prefix().substring(prefix.length(), inner.prefix().length() - 1),
                        Instant.EPOCH));
      }
      token = page.isTruncated() ? page.nextContinuationToken() : null;
    } while (token != null);
    // Consoles and some servers stand for a folder by a key that ends in a slash.
    times.keySet().removeIf(name -> name.isEmpty() || name.endsWith("/"));
    return times;
  }

  private ListObjectsV2Response page(String folder, String prefix, @Nullable String token) {
    return requests.make(
        "list",
        folder,
        () -> {
          ListObjectsV2Response page =
              client.listObjectsV2(
                  list ->
                      list.bucket(bucket.name())
                          .prefix(prefix)
                          .delimiter("/")
                          .continuationToken(token)
                          .overrideConfiguration(requests.timeOut(Duration.ZERO)));
          // The SDK takes a body that was cut off at its start for a listing of nothing.
          String next = page.nextContinuationToken();
          if (page.isTruncated() == null
              || (page.isTruncated() && (next == null || next.equals(token)))) {
            throw new UncheckedIOException(new EOFException("its answer is not a whole listing"));
          }
          return page;
        });
  }

  /**
   * A batch is answered with 200 though keys in it may have failed. Those go singly, and then say
   * why.
   */
  @Override
  public void delete(List<String> names) {
    for (int from = 0; from < names.size(); from += BATCH_KEYS) {
      Set<String> left =
          new LinkedHashSet<>(names.subList(from, Math.min(names.size(), from + BATCH_KEYS)));
      if (left.size() > 1 && deletesBatches) {
        Set<String> deleted = requests.make("delete", names.get(from), () -> deleteBatch(left));
        left.removeIf(name -> deleted.contains(keyOf(name)));
      }
      Fanout.run(
          REQUESTS_IN_FLIGHT, left, name -> requests.make("delete", name, () -> deleteOne(name)));
    }
  }

  private Set<String> deleteBatch(Set<String> names) {
    List<ObjectIdentifier> keys =
        names.stream().map(name -> ObjectIdentifier.builder().key(keyOf(name)).build()).toList();
    try {
      List<DeletedObject> deleted =
          client
              .deleteObjects(
                  all ->
                      all.bucket(bucket.name())
                          .delete(batch -> batch.objects(keys))
                          .overrideConfiguration(requests.timeOut(Duration.ZERO)))
              .deleted();
      deleted.forEach(
          one -> versioning.noteDeletion(one.deleteMarker(), one.deleteMarkerVersionId()));
      return deleted.stream().map(DeletedObject::key).collect(Collectors.toSet());
    } catch (S3Exception e) {
      // Some servers lack batches, or reject the checksum that the SDK must send with one.
      if (!List.of(400, 405, 501).contains(e.statusCode())) {
        throw e;
      }
      deletesBatches = false;
      return Set.of();
    }
  }

  private boolean deleteOne(String name) {
    try {
      DeleteObjectResponse answer =
          client.deleteObject(
              one ->
                  one.bucket(bucket.name())
                      .key(keyOf(name))
                      .overrideConfiguration(requests.timeOut(Duration.ZERO)));
      versioning.noteDeletion(answer.deleteMarker(), answer.versionId());
    } catch (NoSuchKeyException _) {
      // Amazon reports success, but not every server does.
    }
    return true;
  }

  @Override
  public Optional<String> retentionWarning() {
    return versioning.warning();
  }

  private String keyOf(String name) {
    return bucket.prefix() + name;
  }

  @Override
  public boolean isRemote() {
    return true;
  }

  @Override
  public int requestsInFlight() {
    return REQUESTS_IN_FLIGHT;
  }

  @Override
  public String describe(String name) {
    return bucket.describe(name);
  }

  @Override
  public void close() {
    client.close();
  }
}
