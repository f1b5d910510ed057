package dev.whorl.pipeline.s3;

import static dev.whorl.pipeline.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Checksums, versioning and archived objects. */
@Timeout(120)
class BucketFeaturesTest {
  private MockServer server;
  private Storage storage;

  @BeforeEach
  void connect(@TempDir Path home) throws IOException {
    server = MockServer.plain();
    storage = S3Storage.open(Bucket.parse("s3://bucket"), server.variables(home), Limits.of(0, 0));
  }

  @AfterEach
  void disconnect() {
    storage.close();
    server.close();
  }

  @Test
  void everyUploadHasAChecksumAndIsRepeatedIfItArrivesChanged() {
    server.handle(
        exchange -> {
          if (server.requests.size() == 1) {
            MockServer.refuse(exchange, 400, "BadDigest");
          } else {
            MockServer.answer(exchange, 200, "");
          }
        });
    storage.put("file", ByteBuffer.wrap("-abc".getBytes(StandardCharsets.UTF_8)).position(1));
    storage.touch(List.of("empty"));

    // RFC 1321 gives these digests, of "abc" and of nothing.
    assertThat(server.requests)
        .map(request -> request.headers().getFirst("Content-MD5"))
        .containsExactly(
            "kAFQmDzST7DWlj99KOF/cg==", "kAFQmDzST7DWlj99KOF/cg==", "1B2M2Y8AsgTpgAmY7PhCfg==");
  }

  @Test
  void anArchivedObjectHasASizeAndIsNotDamage() {
    server.handle(
        exchange -> {
          if (exchange.getRequestMethod().equals("HEAD")) {
            exchange.getResponseHeaders().set("Content-Length", "7");
            exchange.sendResponseHeaders(200, -1);
          } else {
            MockServer.refuse(exchange, 403, "InvalidObjectState");
          }
        });
    String[] message = {"s3://bucket/cold", "archive storage class", "restore-object"};

    assertThat(storage.size("cold")).isEqualTo(7);
    assertRefused(() -> storage.readAll("cold", 9), message);
    assertRefused(() -> storage.read("cold", 1, ByteBuffer.allocate(1)), message);
    assertRefused(() -> storage.readFront("cold", ByteBuffer.allocate(1)), message);
  }

  @ParameterizedTest
  @CsvSource({
    "<Status>Enabled</Status>, has versioning",
    "<Status>Suspended</Status>, had versioning",
    "'', none"
  })
  void aBucketIsAskedWhetherItKeepsVersions(String status, String warning) {
    server.handle(
        exchange ->
            MockServer.answer(
                exchange,
                200,
                "<VersioningConfiguration>" + status + "</VersioningConfiguration>"));

    assertThat(storage.retentionWarning().orElse("none")).contains(warning);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aDeleteMarkerShowsVersioningToCredentialsThatMayNotAsk(int files) {
    String marked = "<Deleted><Key>%s</Key><DeleteMarker>true</DeleteMarker></Deleted>";
    server.handle(
        exchange -> {
          switch (exchange.getRequestMethod()) {
            case "DELETE" -> {
              exchange.getResponseHeaders().set("x-amz-delete-marker", "true");
              MockServer.answer(exchange, 204, "");
            }
            case "POST" ->
                MockServer.answer(
                    exchange,
                    200,
                    "<DeleteResult>"
                        + marked.formatted("a")
                        + marked.formatted("b")
                        + "</DeleteResult>");
            default -> MockServer.refuse(exchange, 403, "AccessDenied");
          }
        });
    assertThat(storage.retentionWarning()).isEmpty();

    storage.delete(List.of("a", "b").subList(0, files));
    assertThat(storage.retentionWarning().orElseThrow())
        .contains("has versioning", "lifecycle rule");
  }
}
