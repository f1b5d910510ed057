package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@code ./whorl} as a user would. The first run builds, so this is slow. */
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class LauncherTest {
  @TempDir Path scratch;

  @AfterEach
  void removeLink() throws IOException {
    Files.delete(scratch.resolve("a link"));
  }

  private ProcessBuilder shell(String script) throws IOException {
    Path launcher = Path.of(System.getProperty("whorl.root"), "whorl");
    Files.createSymbolicLink(scratch.resolve("a link"), launcher);
    Files.writeString(scratch.resolve("script"), script);
    // In a session of its own, it has no terminal on which to ask for a password.
    ProcessBuilder shell =
        new ProcessBuilder("setsid", "--wait", "bash", "-euo", "pipefail", "script")
            .directory(scratch.toFile());
    shell
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("WHORL_") || name.startsWith("LC_"));
    shell.environment().put("LANG", "C");
    return shell
        .redirectOutput(scratch.resolve("out").toFile())
        .redirectError(scratch.resolve("err").toFile());
  }

  private Run run(String script) throws IOException, InterruptedException {
    int exit = shell(script).start().waitFor();
    return new Run(
        exit, Files.readString(scratch.resolve("out")), Files.readString(scratch.resolve("err")));
  }

  @Test
  void worksTwiceAtOnceThroughALinkInTheCLocale() throws Exception {
    run("""
        './a link' --version >version & other=$!
        echo text | './a link' backup -r dépôt --init --json --stdin --stdin-name größe
        wait $other
        './a link' restore -r dépôt latest --target 復元 >/dev/null 2>messages
        cp 復元/größe restored
        """)
        .exits(0)
        .json();
    assertThat(scratch.resolve("version")).content().matches("whorl \\d+\\.\\d+\\.\\d+\\S*\n");
    assertThat(scratch.resolve("restored")).hasContent("text");
    assertThat(scratch.resolve("messages")).isEmptyFile();
  }

  @Test
  void bytesOfPathsAndPasswordsSurviveWithoutALocale() throws Exception {
    run("""
        unset LANG
        whorl="$PWD/a link" odd=$'caf\\xe9'
        mkdir "$odd" && cd "$odd" && mkdir "in$odd" && echo text >"in$odd/file"
        WHORL_PASSWORD='größe 秘密' "$whorl" backup -r "repo$odd" --init "$PWD/in$odd/../in$odd" >/dev/null
        printf '\\xef\\xbb\\xbfgröße 秘密\\r\\n' >"key$odd"
        WHORL_REPOSITORY=repo$odd "$whorl" restore latest --password-file "key$odd" --target "out$odd"
        diff -r "in$odd" "out$odd/in$odd"
        test -f "repo$odd/config"
        cd .. && rm -r "$odd"
        """)
        .exits(0);
  }

  /**
   * Runs commands on a terminal, types a line after each question, and returns what the terminal
   * showed.
   */
  private String onTerminal(String commands, String... lines) throws Exception {
    Files.writeString(scratch.resolve("commands"), commands);
    Process terminal =
        shell("SHELL=bash exec env --default-signal=INT script -qefc '. ./commands' /dev/null")
            .redirectOutput(ProcessBuilder.Redirect.PIPE)
            .start();
    ByteArrayOutputStream shown = new ByteArrayOutputStream();
    int typed = 0;
    for (int b; (b = terminal.getInputStream().read()) >= 0; ) {
      shown.write(b);
      if (typed < lines.length
          && shown.toString(StandardCharsets.UTF_8).matches("(?s).*(Password for [^:]*|again): ")) {
        terminal.getOutputStream().write(lines[typed++].getBytes(StandardCharsets.UTF_8));
        terminal.getOutputStream().flush();
      }
    }
    assertThat(terminal.waitFor()).as("%s", shown).isZero();
    return shown.toString(StandardCharsets.UTF_8);
  }

  @Test
  void aPasswordIsTypedUnseenBesidePipesAndTheEchoComesBack() throws Exception {
    String shown =
        onTerminal(
            """
        trap : INT
        before=$(stty -g)
        echo text | './a link' backup -r repo --init --stdin | cat
        WHORL_PASSWORD=' größe' './a link' restore -r repo latest --target .
        './a link' snapshots -r repo
        echo "exit $?"
        test "$(stty -g)" = "$before"
        """,
            " größe\n",
            " größe\n",
            "\003");
    assertThat(shown).contains("It is encrypted", "exit 130").doesNotContain("größe");
    assertThat(scratch.resolve("stdin")).hasContent("text");
  }

  @Test
  void isQuietWhenPipedIntoHead() throws Exception {
    Run run =
        run("""
        './a link' --version &>/dev/null
        './a link' trace /dev/zero -o - | head -n 1
        """)
            .exits(0);
    assertThat(run.out()).hasLineCount(1);
    assertThat(run.err()).isEmpty();
  }

  @Test
  void ctrlCExitsWith130AndLeavesNoSnapshotOrLock() throws Exception {
    // The write returns only when the backup has read most of it.
    Run run =
        run("""
        mkfifo pipe
        env --default-signal=INT './a link' backup -r repo --init --stdin <pipe & backup=$!
        exec 3>pipe
        head -c 1M /dev/zero >&3
        kill -INT $backup
        wait $backup || echo "exit $?"
        './a link' snapshots -r repo
        './a link' backup -r repo script >/dev/null
        """)
            .exits(0);
    assertThat(run.out()).isEqualTo("exit 130\nNo snapshots.\n");
  }
}
