package dev.whorl.pipeline.prune;

import static dev.whorl.pipeline.content.Content.ENTRY_BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.read.Survey;
import dev.whorl.pipeline.store.ContentOptions;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Recipes are cut by hand here, so that entries lie across chunks in every way. */
class RecipeWalkTest {
  private static final int CHUNKS = 200;
  private static final int CHUNK_BYTES = 16;

  @TempDir(factory = InMemory.class)
  Path temp;

  private final long seed = Seeds.next("recipe walk");
  private final Random random = new Random(seed);
  private final PagedInts pages = new PagedInts(MarkSpace.defaults());
  private final Visited visited = new Visited(pages);
  private final List<ByteBuffer> heard = new ArrayList<>();
  private final byte[] recipe = new byte[CHUNKS * ENTRY_BYTES];
  private ContentStore store;
  private ContentWriter writer;

  @BeforeEach
  void create() {
    store = ContentStore.create(Disk.local(), temp, ContentOptions.defaults());
    writer = store.writer();
    for (int chunk = 0; chunk < CHUNKS; chunk++) {
      replace(chunk);
    }
  }

  @AfterEach
  void close() {
    writer.close();
    store.close();
    pages.close();
  }

  /** Stores a chunk that is too short to be cut, and returns its entry. */
  private byte[] entryOf(byte[] chunk) {
    ContentWriter.Builder builder = writer.metadata();
    builder.write(chunk, 0, chunk.length);
    return builder.finish().entries();
  }

  private void replace(int chunk) {
    byte[] bytes = new byte[CHUNK_BYTES];
    random.nextBytes(bytes);
    System.arraycopy(entryOf(bytes), 0, recipe, chunk * ENTRY_BYTES, ENTRY_BYTES);
  }

  /** Every version is cut at the same places. */
  private Content version(int depth, int shortest) {
    byte[] entries = recipe;
    for (int level = 0; level < depth; level++) {
      Random cuts = new Random(seed + level);
      ByteArrayOutputStream above = new ByteArrayOutputStream();
      for (int from = 0, to; from < entries.length; from = to) {
        to = Math.min(entries.length, from + cuts.nextInt(shortest, 300));
        above.writeBytes(entryOf(Arrays.copyOfRange(entries, from, to)));
      }
      entries = above.toByteArray();
    }
    return new Content(CHUNKS * CHUNK_BYTES, depth, entries);
  }

  private void walk(Content content) {
    Survey survey = store.survey(chunk -> heard.add(ByteBuffer.wrap(chunk.fingerprint())));
    new RecipeWalk(survey, visited, "repository", content).run();
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "1, 36", "2, 1", "3, 36"})
  void itMissesNoChunkOfAnyVersionAndSkipsMostThatTheyShare(int depth, int shortest) {
    List<Content> versions = new ArrayList<>(List.of(version(depth, shortest)));
    for (int chunk = 0; chunk < CHUNKS; chunk += 2) {
      replace(chunk + random.nextInt(2));
      versions.add(version(depth, shortest));
    }
    writer.flush();
    List<ByteBuffer> all = new ArrayList<>();
    Survey whole = store.survey(chunk -> all.add(ByteBuffer.wrap(chunk.fingerprint())));

    versions.forEach(whole::visit);
    versions.forEach(this::walk);

    Set<ByteBuffer> needed = new HashSet<>(all);
    assertThat(new HashSet<>(heard)).isEqualTo(needed);
    assertThat(heard.size()).isLessThan(all.size() / 2);
  }

  @Test
  void aPieceWithALostChunkIsNotRemembered() {
    recipe[5 * ENTRY_BYTES] ^= 1;
    Content content = version(1, ENTRY_BYTES);
    writer.flush();

    for (int time = 0; time < 2; time++) {
      assertThatThrownBy(() -> walk(content)).hasMessageContaining("none holds chunk");
    }
    assertThat(heard).contains(ByteBuffer.wrap(recipe, recipe.length - ENTRY_BYTES, 32));
  }

  @Test
  void aWrongSizeIsFoundThoughAllPiecesAreSkipped() {
    Content content = version(1, ENTRY_BYTES);
    writer.flush();
    walk(content);

    for (long size : List.of(content.size() - 1, content.size() + 1)) {
      assertThatThrownBy(() -> walk(new Content(size, 1, content.entries())))
          .isInstanceOf(DamagedException.class)
          .hasMessageContaining("contradicts the size");
    }
  }
}
