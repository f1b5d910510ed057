package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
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
    ProcessBuilder shell =
        new ProcessBuilder("bash", "-euo", "pipefail", "script").directory(scratch.toFile());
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
