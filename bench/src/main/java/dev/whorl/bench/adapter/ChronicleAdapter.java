package dev.whorl.bench.adapter;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import net.openhft.chronicle.hash.serialization.impl.ByteArraySizedReader;
import net.openhft.chronicle.map.ChronicleMap;
import net.openhft.chronicle.map.ChronicleMapBuilder;
import org.jspecify.annotations.Nullable;

/** Chronicle Map. Values are reused arrays, so that no call boxes or allocates. */
final class ChronicleAdapter implements IndexUnderTest {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final Path file;

  /** Exists while the map is open: its user must know of a crash, and ask for recovery. */
  private final Path marker;

  private final ChronicleMap<byte[], byte[]> map;

  ChronicleAdapter(Setup setup) throws IOException {
    file = setup.directory().resolve("map");
    marker = setup.directory().resolve("open");
    ChronicleMapBuilder<byte[], byte[]> builder =
        ChronicleMap.of(byte[].class, byte[].class)
            .keyReaderAndDataAccess(
                ByteArraySizedReader.INSTANCE, new ChronicleArrayAccess(KEY_BYTES))
            .valueReaderAndDataAccess(
                ByteArraySizedReader.INSTANCE, new ChronicleArrayAccess(Long.BYTES))
            .constantKeySizeBySample(new byte[KEY_BYTES])
            .constantValueSizeBySample(new byte[Long.BYTES])
            .entries(setup.keys())
            .putIfAbsentUsingValue(true);
    if (Files.exists(marker)) {
      map = builder.recoverPersistedTo(file.toFile(), false);
    } else {
      Files.createFile(marker);
      map = builder.createPersistedTo(file.toFile());
    }
  }

  @Override
  public Session session() {
    byte[] buffer = new byte[Long.BYTES];
    return new Session() {
      @Override
      public long get(byte[] key) {
        return decode(map.getUsing(key, buffer));
      }

      @Override
      public long putIfAbsent(byte[] key, long value) {
        LONG.set(buffer, 0, value);
        return decode(map.putIfAbsent(key, buffer));
      }
    };
  }

  private static long decode(byte @Nullable [] value) {
    return value == null ? ABSENT : (long) LONG.get(value, 0);
  }

  /** The map has no call for this, but on Linux a file's fsync covers its mapped pages. */
  @Override
  public void sync() throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }

  @Override
  public void close() throws IOException {
    map.close();
    Files.deleteIfExists(marker);
  }
}
