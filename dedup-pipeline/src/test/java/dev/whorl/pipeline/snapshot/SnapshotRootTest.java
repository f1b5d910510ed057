package dev.whorl.pipeline.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.Timestamp;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SnapshotRootTest {
  private final Timestamp time = new Timestamp(-1, 2);
  private final Status status = new Status(FileType.FOLDER, 0755, 0, 0, 0, time, time, 0, 0, 0, 0);
  private final Tree tree = new Tree(Entry.of(new byte[0], status, Content.EMPTY), 3, 4, 5);

  @Test
  void mutatedBodyWithAGoodChecksumIsReadOrRefusedAsDamage() {
    Random random = new Random(Seeds.next("mutatedSnapshot"));
    byte[] file =
        new SnapshotRoot(
                time,
                RawPath.of("host"),
                RawPath.of("/home"),
                List.of(RawPath.of("a"), RawPath.of("/b")),
                List.of("tag"),
                tree)
            .encode();
    assertThat(SnapshotRoot.decode(ByteBuffer.wrap(file), "sound").encode()).isEqualTo(file);

    int refused = 0;
    for (int round = 0; round < 10_000; round++) {
      byte[] body = Arrays.copyOf(file, file.length - random.nextInt(2));
      body[random.nextInt(body.length)] = (byte) random.nextInt();
      try {
        assertThat(SnapshotRoot.decode(ByteBuffer.wrap(body), "mutant").tree().root().type())
            .isEqualTo(FileType.FOLDER);
      } catch (DamagedException e) {
        assertThat(e).hasMessageStartingWith("mutant is damaged");
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 9_999);
  }

  @Test
  void absolutePathsDoNotDependOnHowTheyWereSpelled() {
    List<RawPath> given =
        Stream.of("b/./c/", "../x", "/home/me/b/c", ".", "/..").map(RawPath::of).toList();
    SnapshotRoot root =
        new SnapshotRoot(time, RawPath.of("host"), RawPath.of("/home/me"), given, List.of(), tree);
    assertThat(root.absolutePaths())
        .map(RawPath::toString)
        .containsExactly("/", "/home/me", "/home/me/b/c", "/home/x");
  }
}
