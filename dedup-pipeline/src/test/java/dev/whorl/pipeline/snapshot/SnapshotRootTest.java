package dev.whorl.pipeline.snapshot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.NewerFormatException;
import dev.whorl.device.io.Frame;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SnapshotRootTest {
  @Test
  void mutatedBodyWithAGoodChecksumIsReadOrRefusedAsDamage() {
    Random random = new Random(Seeds.next("mutatedSnapshot"));
    Timestamp time = new Timestamp(-1, 2);
    Status status = new Status(FileType.FOLDER, 0755, 0, 0, 0, time, time, 0, 0, 0, 0);
    Tree tree = new Tree(Entry.of(new byte[0], status, Content.EMPTY), 3, 4, 5);
    byte[] file =
        new SnapshotRoot(time, RawPath.of("host"), List.of(RawPath.of("a"), RawPath.of("/b")), tree)
            .encode();
    assertThat(SnapshotRoot.decode(file, "sound").encode()).isEqualTo(file);

    Frame frame = new Frame("SNAP", 1, "a snapshot");
    int refused = 0;
    for (int round = 0; round < 10_000; round++) {
      byte[] body =
          Arrays.copyOfRange(
              file, Frame.HEADER_BYTES, file.length - Frame.TRAILER_BYTES - random.nextInt(2));
      body[random.nextInt(body.length)] = (byte) random.nextInt();
      try {
        assertThat(SnapshotRoot.decode(frame.seal(body), "mutant").tree().root().type())
            .isEqualTo(FileType.FOLDER);
      } catch (DamagedException e) {
        assertThat(e).hasMessageStartingWith("mutant is damaged");
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 9_999);
  }

  @Test
  void laterFormatIsNotTakenForDamage() {
    assertThatThrownBy(
            () -> SnapshotRoot.decode(new Frame("SNAP", 2, "a snapshot").seal(new byte[9]), "new"))
        .isInstanceOf(NewerFormatException.class);
  }
}
