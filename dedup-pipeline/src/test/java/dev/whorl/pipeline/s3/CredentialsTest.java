package dev.whorl.pipeline.s3;

import static dev.whorl.pipeline.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import dev.whorl.pipeline.storage.Limits;
import dev.whorl.pipeline.storage.Storage;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Roles and processes, against a mock of STS that names each key after its role. */
@Timeout(120)
class CredentialsTest {
  private static final String PROCESS =
      "credential_process = echo '{\"Version\":1,\"AccessKeyId\":\"printed\",\"SecretAccessKey\":\"s\"}'\n";
  private static final String KEYS = "aws_access_key_id = stored\naws_secret_access_key = s\n";

  @TempDir Path home;
  private final List<Map<String, String>> calls = new CopyOnWriteArrayList<>();
  private volatile Duration lifetime = Duration.ofHours(1);
  private MockServer bucket;
  private MockServer sts;
  private Map<String, String> variables;

  @BeforeEach
  void start() throws IOException {
    bucket = MockServer.plain();
    sts = MockServer.plain();
    sts.handle(this::grant);
    variables = bucket.variables(home);
    variables.put("AWS_ENDPOINT_URL_STS", sts.url());
    variables.keySet().removeIf(name -> name.contains("ACCESS_KEY"));
  }

  @AfterEach
  void stop() {
    bucket.close();
    sts.close();
  }

  private void grant(HttpExchange exchange) throws IOException {
    Map<String, String> form = new HashMap<>();
    String body = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
    for (String field : body.split("&", -1)) {
      String[] pair = field.split("=", 2);
      form.put(pair[0], URLDecoder.decode(pair[1], StandardCharsets.UTF_8));
    }
    calls.add(form);
    MockServer.answer(
        exchange,
        200,
        """
        <%1$sResponse><%1$sResult><Credentials>
        <AccessKeyId>key-of-%2$s</AccessKeyId><SecretAccessKey>secret</SecretAccessKey>
        <SessionToken>session</SessionToken><Expiration>%3$s</Expiration>
        </Credentials></%1$sResult></%1$sResponse>
        """
            .formatted(form.get("Action"), form.get("RoleArn"), Instant.now().plus(lifetime)));
  }

  private void configure(String text) throws IOException {
    Files.writeString(
        Files.createDirectories(home.resolve(".aws")).resolve("config"), "[default]\n" + text);
  }

  private Storage open() {
    return S3Storage.open(Bucket.parse("s3://bucket"), variables, Limits.of(0, 0));
  }

  private static String signer(MockServer.Request request) {
    return String.valueOf(request.headers().getFirst("Authorization"))
        .replaceFirst(".*Credential=([^/]*).*", "$1");
  }

  /** The key that signs a request to the bucket. */
  private String keyInUse() {
    try (Storage storage = open()) {
      assertThat(storage.size("none")).isEqualTo(Storage.ABSENT);
    }
    return signer(bucket.requests.getLast());
  }

  private Path useWebIdentity(String token) throws IOException {
    Path file = Files.writeString(home.resolve("token"), token + "\n");
    variables.put("AWS_WEB_IDENTITY_TOKEN_FILE", file.toString());
    variables.put("AWS_ROLE_ARN", "pod");
    return file;
  }

  @Test
  void aWebIdentityIsRenewedWithTheNewestToken() throws IOException {
    Path token = useWebIdentity("first");
    variables.put("AWS_ROLE_SESSION_NAME", "nightly");
    lifetime = Duration.ofSeconds(30);
    try (Storage storage = open()) {
      Files.writeString(token, "second");
      lifetime = Duration.ofHours(1);
      storage.size("a");
      storage.size("b");
    }

    assertThat(calls).map(call -> call.get("WebIdentityToken")).containsExactly("first", "second");
    assertThat(calls.getFirst()).containsEntry("RoleSessionName", "nightly");
    assertThat(signer(bucket.requests.getLast())).isEqualTo("key-of-pod");
    assertThat(bucket.requests.getLast().headers().getFirst("X-Amz-Security-Token"))
        .isEqualTo("session");
  }

  @Test
  void rolesChainFromTheirSource() throws IOException {
    configure(
        """
        role_arn = backup
        source_profile = middle
        external_id = outside
        duration_seconds = 1800
        [profile middle]
        role_arn = hop
        source_profile = base
        [profile base]
        """
            + KEYS);

    assertThat(keyInUse()).isEqualTo("key-of-backup");
    assertThat(sts.requests).map(CredentialsTest::signer).containsExactly("stored", "key-of-hop");
    assertThat(calls.getLast())
        .containsEntry("ExternalId", "outside")
        .containsEntry("DurationSeconds", "1800");
  }

  @Test
  void aRoleMayRestOnItsOwnProfileOnTheVariablesOrOnAToken() throws IOException {
    configure("role_arn = a\nsource_profile = default\n" + PROCESS);
    assertThat(keyInUse()).isEqualTo("key-of-a");
    Files.writeString(home.resolve("jwt"), "signed");
    configure("role_arn = b\nweb_identity_token_file = ~/jwt\n");
    assertThat(keyInUse()).isEqualTo("key-of-b");
    configure("role_arn = c\ncredential_source = Environment\n");
    variables.putAll(Map.of("AWS_ACCESS_KEY_ID", "exported", "AWS_SECRET_ACCESS_KEY", "s"));
    assertThat(keyInUse()).isEqualTo("key-of-c");

    assertThat(sts.requests)
        .map(CredentialsTest::signer)
        .containsExactly("printed", "null", "exported");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "role_arn = a",
        "role_arn = a\nsource_profile = b\nmfa_serial = c",
        "sso_account_id = 1"
      })
  void aProcessServesBesideARoleOrSingleSignOn(String settings) throws IOException {
    configure(settings + "\n" + PROCESS);

    assertThat(keyInUse()).isEqualTo("printed");
    assertThat(calls).isEmpty();
  }

  @Test
  void aProfileComesBeforeTheWebIdentity() throws IOException {
    useWebIdentity("token");
    configure(KEYS);

    assertThat(keyInUse()).isEqualTo("stored");
  }

  @Test
  void stsIsReachedThroughTheProxyAndTrustedByTheBundle() throws Exception {
    Authority authority = Authority.in(home);
    try (MockServer secure = MockServer.certifiedBy(authority);
        ForwardProxy proxy = new ForwardProxy(secure.port())) {
      secure.handle(this::grant);
      useWebIdentity("token");
      variables.put("AWS_ENDPOINT_URL_STS", secure.url());
      variables.put("AWS_CA_BUNDLE", authority.bundle().toString());
      variables.put("HTTPS_PROXY", proxy.address());

      assertThat(keyInUse()).isEqualTo("key-of-pod");
      assertThat(proxy.heads).hasSize(1);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          role_arn = a                                          | needs exactly one of
          role_arn = a; source_profile = none                   | which has no credentials
          role_arn = a; source_profile = b; [profile b]; role_arn = b; source_profile = default | loop
          role_arn = a; source_profile = b; mfa_serial = c      | MFA
          role_arn = a; credential_source = Ec2InstanceMetadata | absent or disabled
          role_arn = a; credential_source = Other               | other than Environment
          role_arn = a; web_identity_token_file = ~/gone        | gone
          role_arn = a; web_identity_token_file = b; duration_seconds = 1h | whole number
          sso_account_id = 1                                    | single sign-on
          credential_process = echo hunter2                     | credential_process of the profile
          """)
  void eachMistakeInAProfileHasItsOwnError(String settings, String message) throws IOException {
    configure(settings.replace("; ", "\n"));

    assertRefused(this::keyInUse, message);
    assertThat(bucket.requests).isEmpty();
  }

  @Test
  void aRefusalOfStsIsNamedWithoutItsText() throws IOException {
    useWebIdentity(Refusals.SECRET);
    sts.handle(
        exchange ->
            MockServer.answer(
                exchange,
                400,
                "<ErrorResponse><Error><Code>InvalidIdentityToken</Code><Message>hunter2</Message></Error></ErrorResponse>"));
    assertRefused(this::keyInUse, "cannot assume the role pod", "400 InvalidIdentityToken");
    sts.handle(exchange -> MockServer.answer(exchange, 200, "<html></html>"));
    assertRefused(this::keyInUse, "cannot assume the role pod");
    variables.remove("AWS_ROLE_ARN");
    assertRefused(this::keyInUse, "not AWS_ROLE_ARN");
  }
}
