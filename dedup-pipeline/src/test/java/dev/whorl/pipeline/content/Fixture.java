package dev.whorl.pipeline.content;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.assembly.Receiver;
import dev.whorl.pipeline.catalog.ListingPolicy;
import dev.whorl.pipeline.read.ContentReader;
import dev.whorl.pipeline.read.ReadBudget;
import dev.whorl.pipeline.store.ContentStore;
import dev.whorl.pipeline.write.ContentWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Sample bytes, and the short way to store them and get them back. */
final class Fixture {
  /** What a receiver was given. */
  static final class Received implements Receiver {
    final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    StorageException failure;
    int endings;
    Runnable onEnd = () -> {};

    @Override
    public void accept(ByteBuffer more) {
      assertThat(endings).isZero();
      byte[] copy = new byte[more.remaining()];
      more.get(copy);
      bytes.writeBytes(copy);
    }

    @Override
    public void end() {
      onEnd.run();
      endings++;
    }

    @Override
    public void fail(StorageException cause) {
      failure = cause;
      endings++;
    }
  }

  /** Makes any repository pass for large, and checks of single containers for cheap. */
  static final ListingPolicy SELDOM_LISTING = new ListingPolicy(0, 1000, 1_000_000);

  private Fixture() {}

  static byte[] noise(Random random, int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  /** Stretches of noise, of text, of zeros, and of what came before. */
  static byte[] mixed(Random random, int length) {
    byte[] bytes = noise(random, length);
    for (int at = 0; at < length; ) {
      int end = Math.min(length, at + 1 + random.nextInt(600_000));
      switch (random.nextInt(4)) {
        case 0 -> Arrays.fill(bytes, at, end, (byte) 0);
        case 1 -> System.arraycopy(bytes, random.nextInt(at + 1), bytes, at, end - at);
        case 2 -> IntStream.range(at, end).forEach(i -> bytes[i] = (byte) ('a' + (bytes[i] & 7)));
        default -> {}
      }
      at = end;
    }
    return bytes;
  }

  static List<Content> write(ContentWriter writer, List<byte[]> files) throws IOException {
    List<ContentWriter.Pending> pending = new ArrayList<>();
    for (byte[] file : files) {
      pending.add(writer.write(new ByteArrayInputStream(file)));
    }
    writer.flush();
    assertThat(pending).allMatch(ContentWriter.Pending::isDone);
    return pending.stream().map(ContentWriter.Pending::get).toList();
  }

  static Content write(ContentStore store, byte[] file) throws IOException {
    try (ContentWriter writer = store.writer()) {
      return write(writer, List.of(file)).getFirst();
    }
  }

  static List<Received> read(ContentStore store, List<Content> contents) {
    List<Received> all = new ArrayList<>();
    try (ContentReader reader = store.reader(new ReadBudget(ReadBudget.DEFAULT_BYTES))) {
      for (Content content : contents) {
        all.add(new Received());
        reader.read(content, all.getLast());
      }
      reader.flush();
    }
    assertThat(all).allMatch(received -> received.endings == 1);
    return all;
  }

  static void assertHolds(ContentStore store, List<Content> contents, List<byte[]> files) {
    List<Received> all = read(store, contents);
    for (int i = 0; i < files.size(); i++) {
      assertThat(all.get(i).failure).isNull();
      assertThat(Arrays.mismatch(all.get(i).bytes.toByteArray(), files.get(i)))
          .as("first wrong byte of file %d", i)
          .isEqualTo(-1);
    }
  }

  static void assertHolds(ContentStore store, Content content, byte[] file) {
    assertHolds(store, List.of(content), List.of(file));
  }

  /** The containers of a repository, largest first. */
  static List<Path> containers(Path repository) throws IOException {
    try (Stream<Path> files = Files.list(repository.resolve("containers"))) {
      return files.sorted(Comparator.comparingLong(file -> -file.toFile().length())).toList();
    }
  }
}
