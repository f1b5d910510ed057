package dev.whorl.device.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.ForeignFileException;
import dev.whorl.device.NewerFormatException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class FrameTest {
  private static final Frame FRAME = new Frame("TEST", 2, "a test file");
  private static final byte[] BODY = {1, 2, 3};

  @Test
  void aSealedBodyComesBack() {
    assertThat(FRAME.unseal(FRAME.seal(BODY), "f")).isEqualTo(ByteBuffer.wrap(BODY));
  }

  @Test
  void everyFlippedByteAndEveryCutIsDamage() {
    byte[] sealed = FRAME.seal(BODY);
    for (int i = 0; i < sealed.length; i++) {
      byte[] flipped = sealed.clone();
      flipped[i] ^= 0x40;
      byte[] cut = Arrays.copyOf(sealed, i);
      assertThatThrownBy(() -> FRAME.unseal(flipped, "f")).isInstanceOf(DamagedException.class);
      assertThatThrownBy(() -> FRAME.unseal(cut, "f")).isInstanceOf(DamagedException.class);
    }
  }

  @Test
  void newerAndForeignFilesAreToldApart() {
    assertThatThrownBy(() -> FRAME.unseal(new Frame("TEST", 3, "").seal(BODY), "f"))
        .isInstanceOf(NewerFormatException.class);
    assertThatThrownBy(() -> FRAME.unseal(new Frame("ELSE", 2, "").seal(BODY), "f"))
        .isInstanceOf(ForeignFileException.class);
    assertThatThrownBy(
            () -> FRAME.unseal("some other program's file".getBytes(StandardCharsets.UTF_8), "f"))
        .hasMessage("f is not a test file");
  }
}
