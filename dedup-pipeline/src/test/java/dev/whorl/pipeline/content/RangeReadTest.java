package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.StorageException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.BackupOptions;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.Repository;
import dev.whorl.pipeline.Snapshot;
import dev.whorl.pipeline.SnapshotFile;
import dev.whorl.pipeline.read.ChunkSource;
import dev.whorl.pipeline.read.RangeReader;
import dev.whorl.pipeline.read.RecipeRanges;
import dev.whorl.pipeline.read.RegionCache;
import dev.whorl.pipeline.read.SeekTable;
import dev.whorl.pipeline.repository.OpenRepository;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RangeReadTest {
  private static final RawPath NAME = RawPath.of("dir/file");

  /** A region of noise, and the head of its container. */
  private static final long REGION_BYTES = 600 << 10;

  @TempDir Path temp;

  private final Random random = new Random(Seeds.next("ranges"));
  private final HookedStorage storage = new HookedStorage();
  private ContentStore store;
  private Repository repository;

  @BeforeEach
  void create() {
    ContentStore.create(Disk.local(), temp.resolve("r"), ContentOptions.defaults()).close();
    open();
  }

  private void open() {
    store = ContentStore.open(storage.site(temp.resolve("r")), ContentOptions.defaults());
    repository = new OpenRepository(store);
  }

  @AfterEach
  void close() {
    repository.close();
  }

  private Snapshot backup(byte[] bytes) {
    return repository
        .backup(new ByteArrayInputStream(bytes), NAME, BackupOptions.defaults())
        .snapshot();
  }

  private static void assertRange(SnapshotFile file, byte[] model, int at, int length)
      throws IOException {
    ByteBuffer into = ByteBuffer.allocate(3 + length);
    Arrays.fill(into.array(), (byte) 1);
    int count = Math.min(length, model.length - at);
    assertThat(file.read(into.position(3), at)).isEqualTo(at >= model.length ? -1 : count);
    assertThat(into.flip().position(3).mismatch(ByteBuffer.wrap(model, at, count)))
        .as("%d bytes at %d", length, at)
        .isEqualTo(-1);
  }

  private void assertMatches(SnapshotFile file, byte[] model) throws IOException {
    assertThat(file.size()).isEqualTo(model.length);
    int at = 0;
    for (int i = 0; i < 400; i++) {
      at =
          random.nextBoolean()
              ? random.nextInt(model.length + 1)
              : Math.clamp(at + random.nextLong(-20_000, 20_000), 0, model.length);
      assertRange(file, model, at, random.nextInt(1 << random.nextInt(19)));
    }
    assertRange(file, model, model.length, 1);
    assertThat(Arrays.mismatch(Channels.newInputStream(file).readAllBytes(), model)).isEqualTo(-1);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 20_000, 900_000, 40 << 20})
  void aStreamMatchesItsModelAtEveryDepthOfRecipe(int length) throws IOException {
    byte[] model = Fixture.mixed(random, length);
    assertMatches(repository.openFile(backup(model), NAME), model);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gnu", "pax"})
  void aTarMatchesItsModel(String format) throws IOException {
    Path folder = Files.createDirectory(temp.resolve("members"));
    Tars.fill(folder, random);
    byte[] tar = Tars.of(folder, format, 1);
    assertThat(Fixture.write(store, tar).woven()).isNotNull();
    for (byte[] model :
        List.of(
            tar,
            Arrays.copyOf(tar, tar.length / 2 + 7),
            Tars.join(tar, Fixture.noise(random, 100_000)))) {
      assertMatches(repository.openFile(backup(model), NAME), model);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"noise", "tar", "nothing"})
  void aSparseFileMatchesItsModel(String data) throws IOException {
    Path path = temp.resolve("sparse");
    try (FileChannel out =
        FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      if (data.equals("tar")) {
        out.write(ByteBuffer.wrap(Tars.header('0', Tars.ascii("00010000000"))));
        out.write(ByteBuffer.wrap(Fixture.noise(random, 100_000)));
      }
      for (int i = 0; i < 500 && !data.equals("nothing"); i++) {
        out.write(ByteBuffer.wrap(Fixture.noise(random, 5000)), random.nextInt(1 << 16, 15 << 20));
      }
      out.write(ByteBuffer.allocate(1), 17 << 20);
      out.truncate(data.equals("tar") ? out.size() : 16 << 20);
    }
    var saved = repository.backup(path);
    assertThat(saved.bytesRead()).isLessThan(Files.size(path) / 2);
    assertMatches(
        repository.openFile(saved.snapshot(), RawPath.of(path)), Files.readAllBytes(path));
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "tar", "remote"})
  void aSmallRangeCostsOneRegionOfDataAndTheMetadata(String kind) throws IOException {
    storage.remote = kind.equals("remote");
    byte[] model = Fixture.noise(random, 24 << 20);
    for (int at = 0; kind.equals("tar") && at < model.length; at += 0x10200) {
      System.arraycopy(Tars.header('0', Tars.ascii("00000200000")), 0, model, at, 512);
    }
    Snapshot snapshot = backup(model);
    repository.close();
    open();
    storage.bytesRead.set(0);
    SnapshotFile file = repository.openFile(snapshot, NAME);
    assertRange(file, model, 15 << 20, 1);
    assertThat(storage.bytesRead.getAndSet(0)).isBetween(1L, REGION_BYTES + (200 << 10));
    assertRange(file, model, 3 << 20, 100_000);
    assertThat(storage.bytesRead.getAndSet(0)).isBetween(100_000L, 2 * REGION_BYTES);
    assertRange(file, model, 15 << 20, 1);
    assertThat(storage.bytesRead.get()).isZero();
  }

  @Test
  void aSeekSkipsTheRecipeUpToTheNearestKnownOffset() throws IOException {
    byte[] model = Fixture.noise(random, 40 << 20);
    Content content = Fixture.write(store, model);
    List<byte[]> lookups = new ArrayList<>();
    var finder = store.catalog().finder();
    ChunkSource source =
        new ChunkSource(
            (fingerprint, _) -> {
              lookups.add(fingerprint);
              return finder.find(fingerprint);
            },
            new RegionCache(store.containers(), store.catalog(), 1 << 20),
            "test");
    RangeReader ranges = RecipeRanges.of(content, source, source);
    ranges.read(model.length - 1, ByteBuffer.allocate(1));
    assertThat(lookups).as("a chunk or two a level, of some 5,000").hasSizeLessThan(9);
    ranges.read(model.length / 2 + 1, ByteBuffer.allocate(1));
    ranges.read(model.length / 2 - 100_000, ByteBuffer.allocate(1));
    ranges.read(0, ByteBuffer.allocate(1));
    lookups.clear();
    ranges.read(3L * model.length / 4, ByteBuffer.allocate(1));
    assertThat(lookups).hasSizeLessThan(9);
  }

  @Test
  void aSeekTableStaysSmallAndEven() {
    SeekTable table = new SeekTable();
    for (long step = 1; step <= 2_000_000; step++) {
      table.offer(step, 10 * step, 0, 0);
    }
    int points = 0;
    for (var point = table.higher(0); point != null; point = table.higher(point.offset())) {
      assertThat(point.step() - table.floor(point.offset() - 1).step()).isEqualTo(256);
      points++;
    }
    assertThat(points).isEqualTo(2_000_000 / 256);
  }

  @Test
  void damageCostsOnlyItsOwnRangeAndGivesNoWrongByte() throws IOException {
    byte[] model = Fixture.noise(random, 3 << 20);
    Snapshot snapshot = backup(model);
    try (FileChannel container =
        FileChannel.open(
            Fixture.containers(temp.resolve("r")).getFirst(), StandardOpenOption.WRITE)) {
      container.write(ByteBuffer.allocate(64), 1_400_000);
    }
    SnapshotFile file = repository.openFile(snapshot, NAME);
    ByteBuffer all = ByteBuffer.allocate(model.length);
    assertThatThrownBy(() -> file.read(all)).isInstanceOf(DamagedException.class);
    assertThat(all.position()).isZero();
    assertThat(file.position()).isZero();
    assertRange(file, model, 2 << 20, 1 << 20);
    assertRange(file, model, 0, 1_000_000);
  }

  @Test
  void misuseIsNamed() throws IOException {
    Snapshot snapshot = backup(new byte[10]);
    assertThatThrownBy(() -> repository.openFile(snapshot, RawPath.of("dir")))
        .isInstanceOf(StorageException.class)
        .hasMessageContaining("a folder");
    assertThatThrownBy(() -> repository.openFile(snapshot, RawPath.of("dir/file/")))
        .hasMessageContaining("no file dir/file/");
    SnapshotFile file = repository.openFile(snapshot, RawPath.of("/dir/file"));
    SnapshotFile other = repository.openFile(snapshot, NAME);
    ByteBuffer one = ByteBuffer.allocate(1);
    assertThat(file.position(Long.MAX_VALUE).read(one)).isEqualTo(-1);
    assertThatThrownBy(() -> file.read(one, -1)).isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> file.write(one)).isInstanceOf(NonWritableChannelException.class);
    file.close();
    assertThatThrownBy(() -> file.read(one)).isInstanceOf(ClosedChannelException.class);
    repository.close();
    assertThatThrownBy(() -> other.read(one)).isInstanceOf(IllegalStateException.class);
  }
}
