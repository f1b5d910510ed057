package dev.whorl.pipeline.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.StorageException;
import dev.whorl.device.testing.HttpProxy;
import dev.whorl.device.testing.S3Server;
import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import dev.whorl.pipeline.storage.StorageContract;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class S3StorageTest implements StorageContract {
  @TempDir Path home;
  private HttpProxy proxy;
  private Map<String, String> variables;
  private Storage storage;

  @BeforeEach
  void connect() throws IOException {
    proxy = new HttpProxy(S3Server.shared().port());
    variables = S3Server.variables(proxy.port(), home);
    storage = open(S3Server.BUCKET + "/größe und+" + home.getFileName());
  }

  @AfterEach
  void disconnect() throws IOException {
    storage.close();
    proxy.close();
  }

  private Storage open(String place) {
    return S3Storage.open(Bucket.parse("s3://" + place), variables, Limits.of(0, 0));
  }

  @Override
  public Storage storage() {
    return storage;
  }

  private void spoilNext(HttpProxy.Fate fate, int count) {
    AtomicInteger left = new AtomicInteger(count);
    proxy.decide(_ -> left.getAndDecrement() > 0 ? fate : HttpProxy.Fate.PASS);
  }

  @ParameterizedTest
  @EnumSource(names = {"SLOW_DOWN", "ERROR", "RESET_BEFORE", "RESET_AFTER", "CUT"})
  void everyCallOutlastsAFault(HttpProxy.Fate fate) {
    byte[] bytes = new byte[300_000];
    new SplittableRandom(2).nextBytes(bytes);
    storage.touch(List.of("a/other"));
    spoilNext(fate, 3);
    storage.put("a/file", ByteBuffer.wrap(bytes));
    spoilNext(fate, 3);
    assertThat(storage.readAll("a/file", bytes.length)).isEqualTo(bytes);
    spoilNext(fate, 3);
    ByteBuffer part = ByteBuffer.allocate(200_000);
    storage.read("a/file", 5, part);
    assertThat(part.flip()).isEqualTo(ByteBuffer.wrap(bytes, 5, 200_000));
    spoilNext(fate, 3);
    assertThat(storage.list("a")).containsExactly("file", "other");
    spoilNext(fate, 3);
    storage.delete(List.of("a/file", "a/other"));
    assertThat(storage.list("a")).isEmpty();
  }

  @Test
  void anAnswerWithoutABodyIsNeitherAnEmptyListingNorADeletion() {
    storage.touch(List.of("a/1", "a/2"));
    spoilNext(HttpProxy.Fate.EMPTY, 1);
    assertThat(storage.list("a")).hasSize(2);
    spoilNext(HttpProxy.Fate.EMPTY, 1);
    storage.delete(List.of("a/1", "a/2"));
    assertThat(storage.list("a")).isEmpty();
  }

  @Test
  void aRefusalIsNeverAbsence() {
    proxy.decide(_ -> HttpProxy.Fate.DENY);
    List<Runnable> calls =
        List.of(
            () -> storage.size("a"),
            () -> storage.list("a"),
            () -> storage.readAll("a", 1),
            () -> storage.delete(List.of("a", "b")));
    calls.forEach(
        call ->
            assertThatThrownBy(call::run)
                .isInstanceOf(UnreachableException.class)
                .hasMessageContaining("do not allow"));
  }

  private void assertFails(String place, String message) {
    assertThatThrownBy(
            () -> {
              try (Storage other = open(place)) {
                other.size("config");
              }
            })
        .isInstanceOf(StorageException.class)
        .hasMessageContaining(message)
        .satisfies(
            failure -> {
              StringWriter trace = new StringWriter();
              failure.printStackTrace(new PrintWriter(trace));
              assertThat(trace.toString()).doesNotContain(S3Server.SECRET, "hunter2");
            });
  }

  @Test
  void eachMistakeHasItsOwnErrorAndNoneShowsASecret() throws IOException {
    assertFails("no-such-bucket", "there is no bucket 'no-such-bucket'");
    variables.put("AWS_SECRET_ACCESS_KEY", "hunter2");
    assertFails(S3Server.BUCKET, "rejects the credentials");
    proxy.close();
    try (HttpProxy closed = new HttpProxy(0)) {
      variables.put("AWS_ENDPOINT_URL", "http://127.0.0.1:" + closed.port());
    }
    assertFails(S3Server.BUCKET, "cannot reach http://127.0.0.1");
    variables.remove("AWS_SECRET_ACCESS_KEY");
    assertFails(S3Server.BUCKET, "only one is set");
    variables.remove("AWS_ACCESS_KEY_ID");
    assertFails(S3Server.BUCKET, "no S3 credentials");
    variables.put("AWS_ENDPOINT_URL", "http://me:hunter2@127.0.0.1:" + proxy.port());
    assertFails(S3Server.BUCKET, "without a user");
    assertThatThrownBy(() -> Bucket.parse("s3://me:hunter2@bucket"))
        .message()
        .doesNotContain("hunter2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aProfileServesHoweverItWasSaved(String charset) throws IOException {
    Files.writeString(
        Files.createDirectory(home.resolve(".aws")).resolve("credentials"),
        "\uFEFF[work]\r\n\r\naws_access_key_id = %s\r\naws_secret_access_key = %s\r\n"
            .formatted(S3Server.KEY_ID, S3Server.SECRET),
        Charset.forName(charset));
    variables.keySet().removeIf(name -> name.contains("ACCESS_KEY"));
    variables.put("AWS_PROFILE", "work");

    try (Storage other = open(S3Server.BUCKET)) {
      assertThat(other.size("none")).isEqualTo(Storage.ABSENT);
    }
  }
}
