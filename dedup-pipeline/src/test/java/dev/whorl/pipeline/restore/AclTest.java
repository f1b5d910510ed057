package dev.whorl.pipeline.restore;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;

class AclTest {
  @Test
  void mutatedListIsPrintedWellOrNotAtAllAndNeverWidensTheMode() {
    Random random = new Random(Seeds.next("mutated ACL"));
    byte[] sound =
        HexFormat.of()
            .parseHex(
                "02000000"
                    + "01000600ffffffff"
                    + "02000700e8030000"
                    + "04000400ffffffff"
                    + "10000700ffffffff");
    assertThat(Acl.text(sound)).isEqualTo("user::rw-\nuser:1000:rwx\ngroup::r--\nmask::rwx\n");
    for (int round = 0; round < 5000; round++) {
      byte[] mutant =
          Arrays.copyOf(
              sound, random.nextBoolean() ? sound.length : random.nextInt(1, sound.length));
      mutant[random.nextInt(mutant.length)] = (byte) random.nextInt();
      assertThat(Acl.text(mutant)).matches("((user|group|mask|other):\\d*:[r-][w-][x-]\n)*");
      assertThat(Acl.modeWithout(mutant, 0650)).isIn(0600, 0610, 0640, 0650);
    }
  }
}
