package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PasswordTest {
  private static final String SECRET = " größe 秘密 ";

  @TempDir Path scratch;
  private Path repo;

  @BeforeEach
  void nameRepository() {
    repo = scratch.resolve("repo");
  }

  private static Run.Setup with(String password) {
    return given().variable("WHORL_PASSWORD", password);
  }

  private Path file(String text, Charset charset) throws IOException {
    return Files.write(scratch.resolve("password"), text.getBytes(charset));
  }

  @Test
  void aPasswordMeansTheSameFromEverySource() throws IOException {
    Run init = with(SECRET).whorl("init", "-r", repo, "--json").exits(0);
    assertThat(init.json().get("encrypted").booleanValue()).isTrue();
    assertThat(init.err()).contains("It is encrypted").doesNotContain("größe");

    assertThat(given().typing(SECRET).whorl("stats", "-r", repo).exits(0).out())
        .containsPattern("Encrypted +yes");
    with("\ufeff" + SECRET + "\r").whorl("snapshots", "-r", repo).exits(0);
    for (Charset charset : List.of(StandardCharsets.UTF_8, StandardCharsets.UTF_16LE)) {
      Path file = file("\ufeff" + SECRET + "\r\n\r\n", charset);
      with("loses").whorl("snapshots", "-r", repo, "--password-file", file).exits(0);
    }
    with("loses")
        .variable("WHORL_PASSWORD_FILE", file(SECRET, StandardCharsets.UTF_8))
        .whorl("snapshots", "-r", repo)
        .exits(0);
    Run trimmed =
        with(SECRET.strip()).whorl("snapshots", "-r", repo, "--json", "--debug").exits(12);
    assertThat(trimmed.out() + trimmed.err()).contains("fits no key").doesNotContain("größe");
  }

  @Test
  void aMissingPasswordIsAskedForThreeTimesOrNotAtAll() {
    with("secret").whorl("init", "-r", repo).exits(0);
    whorl("snapshots", "-r", repo).fails(12, "is encrypted", "--password-file");
    with("").whorl("snapshots", "-r", repo).fails(12, "set, but empty");
    given().typing("wrong", "", "secret").whorl("snapshots", "-r", repo).exits(0);
    given().typing("", "", "", "secret").whorl("snapshots", "-r", repo).exits(12);
    given().typing().whorl("snapshots", "-r", repo).exits(12);
    given().typing("a", "a").whorl("init", "-r", repo).fails(1, "already");
  }

  @Test
  void initAsksTwice() {
    given().typing("a", "b", "a", "", "a", "c").whorl("init", "-r", repo).exits(12);
    given().typing().whorl("init", "-r", repo).exits(12);
    assertThat(repo).doesNotExist();
    given()
        .typing("a", "b", "c", "c")
        .input("data")
        .whorl("backup", "-r", repo, "--init", "--stdin")
        .exits(0);
    with("c").whorl("restore", "-r", repo, "latest", "--target", scratch).exits(0);
    assertThat(scratch.resolve("stdin")).hasContent("data");
  }

  @Test
  void aPlainRepositoryIsAnnouncedAndTakesNoPassword() {
    assertThat(given().typing("").whorl("init", "-r", repo).exits(0).err())
        .contains("not encrypted");
    assertThat(given().typing("unused").whorl("snapshots", "-r", repo).exits(0).err()).isEmpty();
    with("secret")
        .whorl("backup", "-r", repo, "--stdin")
        .fails(12, "not encrypted", "WHORL_PASSWORD");
    whorl("key", "add", "-r", repo).fails(1, "not encrypted");
    assertThat(whorl("key", "list", "-r", repo, "--json").exits(0).json().get("keys")).isEmpty();
    assertThat(
            with("")
                .typing()
                .whorl("init", "-r", scratch.resolve("other"), "--no-encryption")
                .exits(0)
                .err())
        .contains("not encrypted");
  }

  @Test
  void aDoubtfulPasswordCreatesNothing() throws IOException {
    with("").whorl("init", "-r", repo).fails(12, "WHORL_PASSWORD is set, but empty");
    given().variable("WHORL_PASSWORD_FILE", "").whorl("init", "-r", repo).fails(12, "empty");
    with("secret").whorl("init", "-r", repo, "--no-encryption").fails(12, "contradicts");
    with("gr\udcf6\udcdfe").whorl("init", "-r", repo).fails(12, "not UTF-8");
    Map<String, String> causes =
        Map.of(
            "",
            "is empty",
            "\r\n",
            "is empty",
            "a\nb\n",
            "more than one line",
            "größe",
            "not UTF-8",
            "abcd\0",
            "not UTF-8",
            "x".repeat(70_000),
            "limit");
    for (Map.Entry<String, String> cause : causes.entrySet()) {
      Path file = file(cause.getKey(), StandardCharsets.ISO_8859_1);
      whorl("init", "-r", repo, "--password-file", file).fails(12, file, cause.getValue());
    }
    whorl("init", "-r", repo, "--password-file", scratch.resolve("absent")).fails(12, "absent");
    assertThat(repo).doesNotExist();
  }

  @Test
  void keysAreAddedChangedAndRemoved() throws IOException {
    with("first").whorl("init", "-r", repo).exits(0);
    with("first").whorl("key", "add", "-r", repo).fails(12, "no new password");
    Path file = file("second\r\n", StandardCharsets.UTF_16);
    String added =
        with("first")
            .whorl("key", "-r", repo, "add", "--new-password-file", file, "--json")
            .exits(0)
            .json()
            .get("key")
            .asText();
    JsonNode keys = with("second").whorl("key", "list", "-r", repo, "--json").exits(0).json();
    assertThat(keys.findValuesAsText("inUse")).containsExactly("false", "true");
    with("second").whorl("key", "remove", "-r", repo, added).fails(1, "in use");

    given().typing("first", "third", "third").whorl("key", "passwd", "-r", repo).exits(0);
    with("first").whorl("snapshots", "-r", repo).fails(12, "fits no key");
    with("third").whorl("key", "remove", "-r", repo, added.substring(0, 8)).exits(0);
    with("second").whorl("snapshots", "-r", repo).fails(12, "fits no key");
    with("third")
        .variable("WHORL_NEW_PASSWORD", "fourth")
        .whorl("key", "passwd", "-r", repo)
        .exits(0);
    assertThat(with("fourth").whorl("key", "list", "-r", repo).exits(0).out())
        .hasLineCount(2)
        .contains("in use");
  }

  @Test
  void aMisusedKeyCommandQuotesNoArgument() {
    assertThat(whorl("key", "add", "hunter2", "-r", repo).fails(2, "no further").err())
        .doesNotContain("hunter2");
    whorl("key", "remove", "-r", repo).fails(2, "no key");
    whorl("key", "delete", "-r", repo).fails(2, "list, add, remove or passwd");
  }
}
