package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command under other umasks, users and limits. */
class OwnersAndLimitsTest {
  @TempDir Path scratch;

  /** Only root can give files away, so for others the owner stays the same and the mode counts. */
  @Test
  void repositoryIsPrivateAndWhatIsAddedTakesItsOwnerAndMode() throws IOException {
    String printed =
        Shell.run(
            scratch,
            """
            whorl --version >/dev/null 2>&1
            umask 022; mkdir s; echo a >s/a
            whorl backup -r r --init --no-encryption s >/dev/null 2>&1
            find r -printf '%y %m\\n' | sort -u
            chmod -R g+rX r; rm -r r/index
            ((EUID != 0)) || chown -R 65534:65534 r
            umask 077; head -c 5M /dev/urandom >s/a
            whorl backup -r r s >/dev/null
            find r -printf '%y %m\\n' | sort -u
            find r -printf '%U:%G\\n' | sort -u | wc -l
            """);
    assertThat(printed.lines()).containsExactly("d 700", "f 600", "d 750", "f 640", "1");
  }

  @Test
  void volumeKeepsItsOwner() throws IOException {
    String printed =
        Shell.run(
            scratch,
            """
            whorl volume create v --size 1M >/dev/null 2>&1
            rm -r v/index
            ((EUID != 0)) || chown -R 65534:65534 v
            whorl volume check v >/dev/null
            test -f v/index/log
            find v -printf '%U:%G\\n' | sort -u | wc -l
            """);
    assertThat(printed.strip()).isEqualTo("1");
  }

  @Test
  void backupAndRestoreFitSixtyFourOpenFiles() throws IOException {
    String printed =
        Shell.run(
            scratch,
            """
            mkdir -p s/{1..600}
            for folder in s/*; do echo "$folder" >"$folder/f"; done
            deep=s
            for _ in {1..200}; do deep+=/d; mkdir $deep $deep/e; echo $deep | tee $deep/a >$deep/z; done
            ln s/d/a $deep/link
            whorl --version >/dev/null 2>&1
            ulimit -n 64
            whorl backup -r r --init --no-encryption s >/dev/null 2>&1
            whorl restore -r r latest --target o >/dev/null
            diff -r s o/s
            test o/s/d/a -ef o/$deep/link
            diff <(cd s; find . -printf '%p %m %T@\\n' | sort) <(cd o/s; find . -printf '%p %m %T@\\n' | sort)
            """);
    assertThat(printed).isEmpty();
  }
}
