package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.index.FingerprintStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.ThreadParams;

/**
 * Workloads that leave the files of {@link InsertBenchmark} as they are. Every answer is checked.
 */
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 6)
@Measurement(iterations = 3)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class ReadBenchmark {
  private static final int BATCH = 256;

  /** The filled index. It closes the readers too, as JMH does not order their threads' teardown. */
  @State(Scope.Benchmark)
  public static class Filled {
    private final List<Reader> readers = Collections.synchronizedList(new ArrayList<>());
    private IndexUnderTest index;

    @Setup
    public void open(Trial trial) throws IOException {
      index = trial.open(trial.keys);
    }

    @TearDown
    public void close() throws IOException {
      for (Reader reader : readers) {
        reader.stream.close();
        reader.session.close();
      }
      index.close();
    }
  }

  /**
   * One thread's session and buffers. Every subject is asked for the same keys in the same order.
   */
  @State(Scope.Thread)
  public static class Reader {
    private final byte[] key = Keys.buffer(1);
    private final byte[] batch = Keys.buffer(BATCH);
    private final long[] numbers = new long[BATCH];
    private final long[] values = new long[BATCH];
    private IndexUnderTest.Session session;
    private FingerprintStream stream;
    private SplittableRandom random;
    private long keys;
    private long next;

    @Setup
    public void open(Trial trial, Filled filled, ThreadParams thread) {
      keys = trial.keys;
      random = new SplittableRandom(thread.getThreadIndex());
      long first = keys * thread.getThreadIndex() / thread.getThreadCount();
      next = first;
      session = filled.index.session();
      stream =
          session.stream(
              (ticket, earlier) -> {
                long n = (first + ticket) % keys;
                Answers.expect(n, earlier, n);
              });
      filled.readers.add(this);
    }
  }

  /** Gets a key that is there, chosen at random. */
  @Benchmark
  public void hit(Reader reader) {
    long n = reader.random.nextLong(reader.keys);
    Answers.expect(n, reader.session.get(Keys.write(n, reader.key)), n);
  }

  /** Gets a key that is not there and was never asked for. */
  @Benchmark
  public void miss(Reader reader) {
    long n = reader.keys + (reader.random.nextLong() >>> 4);
    Answers.expect(n, reader.session.get(Keys.write(n, reader.key)), IndexUnderTest.ABSENT);
  }

  /** Gets a batch of keys that are there, each chosen at random. */
  @Benchmark
  @OperationsPerInvocation(BATCH)
  public void batch(Reader reader) {
    for (int i = 0; i < BATCH; i++) {
      reader.numbers[i] = reader.random.nextLong(reader.keys);
      Keys.write(reader.numbers[i], reader.batch, i);
    }
    reader.session.getAll(reader.batch, BATCH, reader.values);
    for (int i = 0; i < BATCH; i++) {
      Answers.expect(reader.numbers[i], reader.values[i], reader.numbers[i]);
    }
  }

  /** Streams the keys in the order of their insertion, as a backup of unchanged data would. */
  @Benchmark
  public void repeat(Reader reader) {
    long n = reader.next;
    reader.next = n + 1 == reader.keys ? 0 : n + 1;
    reader.stream.submit(Keys.write(n, reader.key), 0, n);
  }
}
