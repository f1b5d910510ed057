package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs the {@code sh} blocks of each page, in order, in a folder of sample files. Commands that
 * build, test or measure Whorl itself stand in indented blocks, and are only checked to exist.
 */
class ManualTest {
  private static final String SAMPLES =
      """
      mkdir -p docs photos src/build home/me/docs mnt ssd tmp dev/shm
      seq 50000 | tee docs/a photos/a src/a.c src/a.o home/me/docs/a home/me/docs/a.iso >notes.txt
      touch -d yesterday stamp
      tar -cf linux.tar src
      seq 300000 >vm.img && truncate -s 4M vm.img
      ln -s "$CHECKOUT/whorl" whorl
      """;
  private static final String SAMPLE_REPOSITORY =
      """
      whorl backup -r mnt/backups --init --time 2026-01-01 home/me
      whorl backup -r mnt/backups home/me notes.txt
      """;

  static List<String> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Shell.CHECKOUT.resolve("docs"))) {
      return Stream.concat(
              Stream.of("README.md", "CONTRIBUTING.md"),
              docs.map(page -> "docs/" + page.getFileName()).filter(name -> name.endsWith(".md")))
          .sorted()
          .toList();
    }
  }

  static Stream<String> pagesWithCommands() throws IOException {
    List<String> pages = new ArrayList<>();
    for (String page : pages()) {
      if (read(page).contains("```sh\n")) {
        pages.add(page);
      }
    }
    return pages.stream();
  }

  @ParameterizedTest
  @MethodSource("pagesWithCommands")
  void itsCommandsWork(String page, @TempDir Path scratch) throws IOException {
    String commands =
        matches(read(page), "(?s)```sh\n(.*?)```")
            .collect(Collectors.joining())
            // The test's own server stands in for the reader's, and the folder for the machine.
            .replaceAll("(?m)^export AWS_.*\n", "")
            .replaceAll("(?<= )/(mnt|ssd|tmp|dev/shm)/", "$1/");
    Map<String, String> variables =
        new HashMap<>(S3Server.variables(S3Server.shared().port(), scratch));
    variables.put("XDG_CACHE_HOME", scratch.resolve("cache").toString());
    String samples = SAMPLES + (commands.contains("-r mnt/backups") ? SAMPLE_REPOSITORY : "");

    assertThat(Shell.run(scratch, variables, samples + commands + "rm whorl"))
        .doesNotContain("WARNING");
  }

  @ParameterizedTest
  @MethodSource("pages")
  void noCommandStandsWhereItWouldNotBeRun(String page) throws IOException {
    assertThat(matches(read(page), "(?m)^    ((?:.*\\| )?(?:\\./)?whorl [a-z].*)")).isEmpty();
  }

  @ParameterizedTest
  @MethodSource("pages")
  void itsScriptsExist(String page) throws IOException {
    assertThat(
            matches(read(page), "\\b(scripts/[a-z/-]*[a-z](?:\\.sh)?)")
                .map(Shell.CHECKOUT::resolve))
        .allMatch(Files::exists);
  }

  @ParameterizedTest
  @MethodSource("pages")
  void itsLinksLeadSomewhere(String page) throws IOException {
    for (String link : matches(read(page), "]\\(([^):]+)\\)").toList()) {
      String[] parts = link.split("#", 2);
      Path from = Shell.CHECKOUT.resolve(page);
      Path target = parts[0].isEmpty() ? from : from.resolveSibling(parts[0]);
      assertThat(target).exists();
      if (parts.length == 2) {
        assertThat(matches(Files.readString(target), "(?m)^#+ (.*)").map(ManualTest::anchor))
            .as(link)
            .contains(parts[1]);
      }
    }
  }

  private static String anchor(String heading) {
    return heading.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-');
  }

  private static String read(String page) throws IOException {
    return Files.readString(Shell.CHECKOUT.resolve(page));
  }

  private static Stream<String> matches(String text, String pattern) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1));
  }
}
