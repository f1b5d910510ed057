package dev.whorl.pipeline.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.StorageContract;
import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Timeout;

/** The storage contract against the servers of {@code scripts/minio-check}, which runs it. */
@Timeout(600)
class MinioCheck {
  private final Map<String, String> variables = new HashMap<>(System.getenv());

  private String required(String name) {
    return Objects.requireNonNull(variables.get(name), "run this through scripts/minio-check");
  }

  abstract class InBucket implements StorageContract {
    private Storage storage;

    /** Sets the variables, and returns the bucket's name. */
    abstract String prepare() throws IOException;

    @BeforeEach
    void connect() throws IOException {
      assertThat(required("AWS_ENDPOINT_URL")).startsWith("https://127.0.0.1:");
      Bucket bucket = Bucket.parse("s3://" + prepare() + "/größe und+" + UUID.randomUUID());
      storage = S3Storage.open(bucket, variables, Limits.of(0, 0));
    }

    @AfterEach
    void disconnect() {
      storage.close();
    }

    @Override
    public Storage storage() {
      return storage;
    }
  }

  @Nested
  class Directly extends InBucket {
    @Override
    String prepare() {
      return "plain";
    }
  }

  @Nested
  class ThroughAProxy extends InBucket {
    @Override
    String prepare() {
      variables.put("HTTPS_PROXY", required("CHECK_PROXY"));
      return "plain";
    }
  }

  @Nested
  class WithObjectLock extends InBucket {
    @Override
    String prepare() {
      return "locked";
    }
  }

  /** A proxy stands in for the name server. */
  @Nested
  class VirtualHosted extends InBucket {
    private ForwardProxy proxy;

    @Override
    String prepare() throws IOException {
      int port = URI.create(required("AWS_ENDPOINT_URL")).getPort();
      proxy = new ForwardProxy(port);
      variables.put("HTTPS_PROXY", proxy.address());
      variables.put("AWS_ENDPOINT_URL", "https://s3.localhost:" + port);
      variables.put("AWS_S3_ADDRESSING_STYLE", "virtual");
      return "plain";
    }

    @AfterEach
    void everyRequestNamedTheBucketAsItsHost() throws IOException {
      proxy.close();
      assertThat(proxy.heads)
          .isNotEmpty()
          .allMatch(head -> head.startsWith("CONNECT plain.s3.localhost:"));
    }
  }
}
