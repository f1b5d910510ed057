package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The tarball, unpacked read-only under a path with spaces, and reached through a link. */
class PackageTest {
  @TempDir static Path scratch;

  @BeforeAll
  static void unpack() throws IOException {
    Shell.run(
        scratch,
        """
        mkdir 'my programs' && mkdir -m 777 home && chmod 755 .
        tar -xzf "$("$CHECKOUT/scripts/package")" -C 'my programs' --strip-components=1
        chmod -R a-w,a+rX 'my programs'
        ln -s 'my programs/bin/whorl' link
        """);
  }

  @AfterAll
  static void allowDeleting() throws IOException {
    Shell.run(scratch, "chmod -R u+w . && rm link");
  }

  @Test
  void anOrdinaryUserCalibratesBacksUpAndRestoresWithoutAWarning() throws IOException {
    String printed =
        Shell.run(
            scratch,
            """
            user=()
            ((EUID != 0)) || user=(setpriv --reuid=65534 --regid=65534 --clear-groups)
            cd home
            "${user[@]}" env HOME=/nonexistent WHORL_PASSWORD=secret bash -ec '
              mkdir data && seq 500000 >data/numbers
              ../link calibrate .
              ../link backup -r repo --init data
              ../link restore -r repo latest --target out
              diff -r data out/data
              ../link trace data -o trace
              ../link index replay index trace --store chronicle'
            """);

    assertThat(printed).contains("It is encrypted").doesNotContainIgnoringCase("warning");
  }

  @Test
  void itsRecordedClassesServeWhereverItLies() throws IOException {
    assertThat(Shell.run(scratch, "WHORL_JAVA_OPTS=-Xlog:class+load ./link --version"))
        .contains("dev.whorl.cli.Main source: shared objects file");
  }

  @Test
  void aCopyWithNewTimesKeepsTheJvmsOwnCache() throws IOException {
    assertThat(
            Shell.run(
                scratch,
                """
                cp -r 'my programs' copy && touch -d 2020-01-01 copy/lib/*.jar
                WHORL_JAVA_OPTS=-Xlog:class+load copy/bin/whorl --version
                """))
        .contains("java.lang.Object source: shared objects file", "whorl.cli.Main source: file:");
  }

  @Test
  void everyCommandHasAManPageThatTypesetsCleanly() throws IOException {
    String pages =
        Shell.run(
            scratch,
            """
            cd 'my programs/share/man/man1'
            test -z "$(groff -man -Tascii -ww -z ./*.1 2>&1)"
            ls
            groff -man -Tascii -P-cbou whorl-volume-serve.1
            """);

    assertThat(pages)
        .contains(
            Manual.commands().stream()
                .map(command -> command.getCommandSpec().qualifiedName("-") + ".1\n")
                .toList())
        .contains("--socket PATH", "EXAMPLE", "whorl-volume(1)");
  }

  @Test
  void bashCompletesCommandsAndOptions() throws IOException {
    String offered =
        Shell.run(
            scratch,
            """
            set +eu
            source 'my programs/share/bash-completion/completions/whorl'
            offer() {
              COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"
              _complete_whorl 2>/dev/null
              echo "${COMPREPLY[*]}"
            }
            offer whorl bac
            offer whorl volume serve --pers
            """);

    assertThat(offered).isEqualTo("backup\n--persistence\n");
  }
}
