package dev.whorl.pipeline.container;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.parallel.Workers;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PackerTest {
  private static final int MIB = 1 << 20;

  private final Random random = new Random(Seeds.next("packer"));
  private final byte[] fingerprint = new byte[32];
  private final byte[] chunk = new byte[64 << 10];
  private final List<Head> heads = new CopyOnWriteArrayList<>();
  private final Workers workers = new Workers("test", 2);
  private long begun;
  private final Packer packer =
      new Packer(this::store, false, Protection.none(), workers, _ -> begun++);

  private void store(String name, ByteBuffer file) {
    byte[] start = new byte[Math.min(file.remaining(), Head.MAX_BYTES)];
    file.duplicate().get(start);
    ContainerId id = ContainerId.parse(name.substring(name.indexOf('/') + 1));
    heads.add(Head.decode(start, id, Protection.none(), name));
  }

  @AfterEach
  void close() {
    packer.close();
    workers.close();
  }

  private void add(int mebibytes, boolean noise) {
    for (int i = 0; i < mebibytes * (MIB / chunk.length); i++) {
      if (noise) {
        random.nextBytes(chunk);
      }
      packer.add(Kind.DATA, fingerprint, 0, chunk, 0, chunk.length);
      packer.advance();
    }
  }

  private long largest() {
    return heads.stream().mapToLong(Head::fileBytes).max().orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(ints = {ContainerSize.SMALLEST_BYTES, ContainerSize.LARGEST_BYTES})
  void aContainerIsClosedAtItsSize(int bytes) {
    packer.setContainerBytes(bytes);
    add(2 * bytes / MIB - 1, true);
    packer.flush();
    assertThat(heads).hasSizeBetween(2, 3);
    assertThat(largest()).isBetween(bytes - (long) MIB, bytes + (long) MIB);
  }

  @Test
  void aContainerKeepsToWhatReadersTake() {
    packer.setContainerBytes(ContainerSize.LARGEST_BYTES);
    add(140, false);
    for (int i = 0; i < 300_000; i++) {
      packer.add(Kind.METADATA, fingerprint, 0, chunk, 0, 1);
      packer.advance();
    }
    packer.flush();
    assertThat(heads).anyMatch(head -> head.regions().size() == Head.MAX_REGIONS);
    assertThat(largest()).isLessThan(5 * MIB);
  }

  @Test
  void theCursorMayRunFarAheadEvenWhenTheDataStopsCompressing() {
    add(12, false);
    record Assigned(Kind kind, int length, long location) {}
    List<Assigned> ahead = new ArrayList<>();
    long begunBefore = begun;
    long bytes = 0;
    while (bytes < 60 * MIB) {
      Kind kind = random.nextInt(10) == 0 ? Kind.METADATA : Kind.DATA;
      int length = 1 + random.nextInt(chunk.length);
      ahead.add(new Assigned(kind, length, packer.cursor().next(kind, length)));
      bytes += length;
    }
    assertThat(begun - begunBefore)
        .isBetween(3L, (long) PackingCursor.mostContainers(ahead.size(), bytes));
    for (Assigned next : ahead) {
      random.nextBytes(chunk);
      packer.addAt(next.location, next.kind, fingerprint, 0, chunk, 0, next.length);
      packer.advance();
    }
    packer.flush();
    assertThat(heads).hasSize((int) begun);
    assertThat(largest()).isLessThan(19 * MIB);
  }

  @Test
  void aChunkOutOfTheCursorsOrderIsRefused() {
    packer.cursor().next(Kind.DATA, 10);
    long second = packer.cursor().next(Kind.DATA, 10);
    assertThatThrownBy(() -> packer.addAt(second, Kind.DATA, fingerprint, 0, chunk, 0, 10))
        .isInstanceOf(IllegalStateException.class);
  }

  @Test
  void containersGrowWithTheRepositoryAsFarAsTheHeapAllows() {
    assertThat(ContainerSize.of(16_383)).isEqualTo(4 * MIB);
    assertThat(ContainerSize.of(16_384)).isEqualTo(8 * MIB);
    assertThat(ContainerSize.of(32_768)).isEqualTo(16 * MIB);
    assertThat(ContainerSize.of(65_536)).isEqualTo(32 * MIB);
    assertThat(ContainerSize.of(Long.MAX_VALUE)).isEqualTo(32 * MIB);
    assertThat(ContainerSize.affordable(65_536, 256 * MIB)).isEqualTo(8 * MIB);
    assertThat(ContainerSize.affordable(65_536, 32 * MIB)).isEqualTo(4 * MIB);
  }
}
