package dev.whorl.cli;

import static dev.whorl.cli.Run.given;
import static dev.whorl.cli.Run.whorl;
import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.cli.command.Group;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UsageTest {
  @Test
  void everyHelpHasAnExample() throws ReflectiveOperationException {
    assertThat(checkHelp(List.of(), Whorl.class)).isGreaterThanOrEqualTo(13);
  }

  private static int checkHelp(List<String> words, Class<?> type)
      throws ReflectiveOperationException {
    String name = ("whorl " + String.join(" ", words)).strip();
    String help = whorl(with(words, "--help").toArray()).exits(0).out();
    assertThat(help).startsWith("Usage: " + name).contains("--json");
    assertThat(help.substring(help.indexOf("Example:"))).contains(name + " ");
    int checked = 1;
    if (Group.class.isAssignableFrom(type)) {
      for (Group.Member member : ((Group) type.getConstructor().newInstance()).members()) {
        assertThat(help).contains("\n  " + member.name() + " ");
        checked += checkHelp(with(words, member.name()), member.type());
      }
    }
    return checked;
  }

  private static List<String> with(List<String> words, String last) {
    return Stream.concat(words.stream(), Stream.of(last)).toList();
  }

  @ParameterizedTest
  @CsvSource({
    "bakup,backup",
    "restroe,restore",
    "snap,snapshots",
    "inti,init",
    "sl,ls",
    "CHECK,check",
    "index repaly,replay",
    "check --read-dat,--read-data"
  })
  void aSlipSuggestsWhatWasMeant(String typed, String meant) {
    whorl((Object[]) typed.split(" ", -1)).fails(2, "Did you mean '" + meant + "'?");
  }

  @Test
  void helpAndVersionAreCommandsToo() {
    assertThat(whorl("help").exits(0).out()).startsWith("Usage: whorl [");
    assertThat(whorl("help", "volume", "create").exits(0).out())
        .startsWith("Usage: whorl volume create");
    assertThat(whorl("version").exits(0).out()).isEqualTo(whorl("--version").out());
  }

  @Test
  void wrongUsageSaysWhatToDo() {
    assertThat(whorl().exits(2).err()).contains("backup", "name a command");
    whorl("snapshots").fails(2, "WHORL_REPOSITORY");
    whorl("restore", "-r", "r", "latest").fails(2, "--target");
    whorl("backup", "-r", "r").fails(2, "nothing to back up");
    whorl("backup", "-r", "r", "--stdin", "a").fails(2, "--stdin");
    whorl("backup", "-r", "r", "--stdin-name", "n", "a").fails(2, "needs --stdin");
    whorl("stats", "-r", "r", "--index-memory", "1K").fails(2, "at least 256 KiB");
    whorl("init", "-r", "sftp://host/folder").fails(2, "s3://BUCKET/PREFIX");
    whorl("index", "replay", "d", "t", "--memory", "much").fails(2, "'much' is not a size");
  }

  @Test
  void jsonIsOneDocumentWhateverHappens() {
    assertThat(whorl("bakup", "--json").exits(2).number("exitCode")).isEqualTo(2);
    assertThat(whorl("--json", "snapshots").exits(2).json().get("error").asText())
        .contains("no repository");
    assertThat(whorl("--version", "--json").exits(0).json().get("version").asText())
        .startsWith("whorl ");
  }

  @Test
  void aStackTraceNeedsDebug() {
    assertThat(whorl("snapshots").err()).doesNotContain("\tat ");
    assertThat(whorl("snapshots", "--debug").err()).contains("\tat dev.whorl.cli");
  }

  @Test
  void aClosedPipeIsQuietButAFullDiskIsNot() {
    assertThat(given().outputFailsWith("Broken pipe").whorl("--help").exits(0).err()).isEmpty();
    given()
        .outputFailsWith("No space left on device")
        .whorl("--help")
        .fails(1, "standard output", "No space");
  }

  @Test
  void controlCharactersInAnErrorStayText() {
    whorl("snapshots", "-r", "a\033[2J\nb").fails(10, "a\\x1b[2J\\x0ab");
  }
}
