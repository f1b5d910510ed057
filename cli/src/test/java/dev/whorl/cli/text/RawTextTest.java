package dev.whorl.cli.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.RawPath;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RawTextTest {
  @Test
  void noByteIsLost() {
    Random random = new Random(Seeds.next("noByteIsLost"));
    byte[] alphabet = HexFormat.of().parseHex("61252e80a0b0b2bfc3e9edf09f92ff");
    for (int round = 0; round < 20_000; round++) {
      byte[] bytes = new byte[1 + random.nextInt(8)];
      for (int i = 0; i < bytes.length; i++) {
        bytes[i] = alphabet[random.nextInt(alphabet.length)];
      }
      String text = RawText.of(bytes);
      assertThat(RawPath.of(text).bytes()).isEqualTo(bytes);
      assertThat(RawPath.of(RawText.path("/" + text).getFileName()).bytes()).isEqualTo(bytes);
    }
  }

  @Test
  void aPathKeepsItsShape() {
    assertThat(RawPath.of(RawText.path("../caf\udce9//b/"))).hasToString("../caf\\xe9/b");
    assertThat(RawPath.of(RawText.path("//é/./%2f"))).hasToString("/é/./%2f");
    assertThat(RawText.shown("💩\udce9")).isEqualTo("💩\\xe9");
  }
}
