package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.Fingerprinter;
import dev.whorl.pipeline.Fingerprinter.Chunking;
import dev.whorl.pipeline.Fingerprinter.Hash;
import dev.whorl.pipeline.PushChunker;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PushChunkerTest {
  private final Random random = new Random(Seeds.next("push chunker"));

  private static List<String> pulled(Fingerprinter fingerprinter, byte[] bytes) throws IOException {
    List<String> chunks = new ArrayList<>();
    fingerprinter.fingerprint(
        new ByteArrayInputStream(bytes),
        (fingerprint, _) -> chunks.add(HexFormat.of().formatHex(fingerprint)));
    return chunks;
  }

  @ParameterizedTest
  @EnumSource
  void chunksDoNotDependOnHowTheBytesAreFed(Chunking chunking) throws IOException {
    byte[] bytes = Fixture.mixed(random, 2 << 20);
    Fingerprinter fingerprinter = new Fingerprinter(chunking, 4096, Hash.SHA256);
    List<byte[]> chunks = new ArrayList<>();
    ByteBuffer joined = ByteBuffer.allocate(bytes.length);
    PushChunker chunker =
        fingerprinter.chunker(
            (offset, data, fingerprint) -> {
              assertThat(offset).isEqualTo(joined.position());
              joined.put(data);
              chunks.add(fingerprint);
            });
    chunker.finish();
    assertThat(chunks).isEmpty();
    ByteBuffer direct = ByteBuffer.allocateDirect(bytes.length).put(bytes);
    for (int longest : new int[] {1, 100, 70_000, Integer.MAX_VALUE - 1}) {
      for (int at = 0; at < bytes.length; ) {
        int count = Math.min(bytes.length - at, random.nextInt(longest + 1));
        if (random.nextBoolean()) {
          chunker.write(bytes, at, count);
        } else {
          chunker.write(direct.slice(at, count));
        }
        at += count;
      }
      chunker.finish();
      assertThat(joined.flip().mismatch(ByteBuffer.wrap(bytes))).isEqualTo(-1);
      assertThat(chunks).map(HexFormat.of()::formatHex).isEqualTo(pulled(fingerprinter, bytes));
      chunks.clear();
      joined.clear();
    }
  }

  @Test
  void aChunkerWhoseListenerFailedDoesNotGoOn() {
    PushChunker chunker =
        new Fingerprinter()
            .chunker(
                (_, _, _) -> {
                  throw new ArithmeticException();
                });
    chunker.write(new byte[10], 0, 10);
    assertThatThrownBy(chunker::finish).isInstanceOf(ArithmeticException.class);
    assertThatThrownBy(chunker::finish).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void plainDataGetsTheChunksOfARepositoryWithoutAPassword(@TempDir Path folder)
      throws IOException {
    byte[] bytes = Fixture.mixed(random, 2 << 20);
    List<String> stored = new ArrayList<>();
    try (ContentStore store =
        ContentStore.create(Disk.local(), folder, ContentOptions.defaults())) {
      store
          .survey(chunk -> stored.add(HexFormat.of().formatHex(chunk.fingerprint())))
          .visit(Fixture.write(store, bytes));
    }
    assertThat(stored).containsSubsequence(pulled(new Fingerprinter(), bytes));
  }
}
