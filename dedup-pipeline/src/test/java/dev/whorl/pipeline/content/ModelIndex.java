package dev.whorl.pipeline.content;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.index.FingerprintCursor;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.FingerprintStream;
import dev.whorl.index.IndexOptions;
import dev.whorl.index.VerdictListener;
import dev.whorl.pipeline.catalog.IndexOpener;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.parallel.Workers;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;

/**
 * An index in memory that does the worst its contract allows: verdicts come late and shuffled, a
 * crash keeps any prefix of the changes, and any lookup may find damage.
 */
final class ModelIndex implements IndexOpener {
  private record Change(String key, long value) {}

  private record Submitted(long ticket, String key) {}

  private final Random random;
  private final List<Change> log = new ArrayList<>();
  private final Map<String, Long> values = new HashMap<>();
  int lookupsUntilDamage = -1;
  int forcedFlushes;
  final List<Long> budgets = new ArrayList<>();

  /** Whether it gives verdicts only when flushed, and then takes as long as a disk that seeks. */
  boolean slow;

  ModelIndex(long seed) {
    random = new Random(seed);
  }

  void crash() {
    log.subList(random.nextInt(log.size() + 1), log.size()).clear();
    values.clear();
    log.forEach(change -> values.put(change.key(), change.value()));
  }

  private long get(String key) {
    if (lookupsUntilDamage >= 0 && lookupsUntilDamage-- == 0) {
      throw new DamagedException("the index", "so the test says");
    }
    return values.getOrDefault(key, FingerprintIndex.ABSENT);
  }

  private long put(String key, long value) {
    log.add(new Change(key, value));
    return Objects.requireNonNullElse(values.put(key, value), FingerprintIndex.ABSENT);
  }

  private static String key(Object fingerprint, int at) {
    return HexFormat.of().formatHex((byte[]) fingerprint, at, at + Fingerprints.BYTES);
  }

  @Override
  public boolean exists(Disk disk, Path directory) {
    return disk.exists(directory.resolve("model"));
  }

  @Override
  public FingerprintIndex open(Disk disk, Path directory, IndexOptions options) {
    budgets.add(options.memoryBytes());
    Path token = directory.resolve("model");
    if (!disk.exists(token)) {
      log.clear();
      values.clear();
      disk.createDirectories(directory);
      disk.open(token, Disk.Access.CREATE).close();
    }
    return (FingerprintIndex)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {FingerprintIndex.class},
            (_, method, args) -> call(method.getName(), args));
  }

  private Object call(String method, Object[] args) {
    return switch (method) {
      case "get" -> get(key(args[0], 0));
      case "put" -> put(key(args[0], 0), (long) args[1]);
      case "putIfAbsent" ->
          values.containsKey(key(args[0], 0))
              ? get(key(args[0], 0))
              : put(key(args[0], 0), (long) args[1]);
      case "payloadBytes" -> 0;
      case "size" -> (long) values.size();
      case "cursor" ->
          Proxy.newProxyInstance(
              getClass().getClassLoader(),
              new Class<?>[] {FingerprintCursor.class},
              (_, _, asked) -> get(key(asked[0], (int) asked[1])));
      case "stream" -> new LateStream((VerdictListener) args[0]);
      case "forEach" -> {
        values.forEach(
            (key, value) ->
                ((FingerprintIndex.EntryVisitor) args[0])
                    .visit(HexFormat.of().parseHex(key), value));
        yield null;
      }
      case "check" -> List.of();
      case "close" -> null;
      default -> throw new UnsupportedOperationException(method);
    };
  }

  private final class LateStream implements FingerprintStream {
    private final VerdictListener listener;
    private final List<Submitted> waiting = new ArrayList<>();
    private long tickets;

    LateStream(VerdictListener listener) {
      this.listener = listener;
    }

    @Override
    public long submit(byte[] fingerprint, int offset, long value) {
      waiting.add(new Submitted(tickets, key(fingerprint, offset)));
      if (!slow && random.nextInt(8) == 0) {
        settle(1 + random.nextInt(Math.min(3, waiting.size())));
      }
      return tickets++;
    }

    /** Chooses all the values of a batch before it gives any of its verdicts. */
    private void settle(int count) {
      Map<Long, Long> verdicts = new LinkedHashMap<>();
      for (int i = 0; i < count; i++) {
        Submitted next = waiting.remove(random.nextInt(waiting.size()));
        long earlier = get(next.key());
        if (earlier == FingerprintIndex.ABSENT) {
          put(next.key(), listener.valueFor(next.ticket(), 0));
        }
        verdicts.put(next.ticket(), earlier);
      }
      verdicts.forEach(listener::onVerdict);
    }

    @Override
    public int waiting() {
      return waiting.size();
    }

    @Override
    public void flush() {
      forcedFlushes++;
      if (slow) {
        Workers.sleep(Duration.ofMillis(100));
      }
      settle(waiting.size());
    }

    @Override
    public void discard() {
      waiting.clear();
    }

    @Override
    public void close() {
      settle(waiting.size());
    }
  }
}
