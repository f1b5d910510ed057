package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
import dev.whorl.index.FingerprintStream;
import java.io.IOException;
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
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.ThreadParams;

/** Workloads that leave the filled index as it is. */
@BenchmarkMode(Mode.Throughput)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 3)
@Measurement(iterations = 3)
@SuppressWarnings("NullAway.Init") // JMH runs the set-up first.
public class ReadBenchmark {
  /** One thread's scattered lookups. */
  @State(Scope.Thread)
  public static class Reader {
    private Asker asker;

    @Setup
    public void open(BenchmarkParams benchmark, ThreadParams thread) {
      String seed = benchmark.getBenchmark() + thread.getThreadCount() + thread.getThreadIndex();
      asker = new Asker(Rig.current(), seed);
    }

    @TearDown
    public void close() {
      asker.close();
    }
  }

  /** A stream of the stored keys, in the order of their insertion. */
  @State(Scope.Thread)
  public static class Repeater {
    private final byte[] key = Keys.buffer(1);
    private final long keys = Rig.current().job().keys();
    private IndexUnderTest.Session session;
    private FingerprintStream stream;
    private long next;

    @Setup
    public void open() {
      session = Rig.current().index().session();
      stream = session.stream((ticket, earlier) -> Answers.expect(ticket, earlier, ticket % keys));
    }

    @TearDown
    public void close() {
      stream.close();
      session.close();
    }
  }

  /** Reports the rate of the method that the workload names, and returns it. */
  static double measure(Rig rig, Workload workload, int threads) throws IOException {
    String name = workload.toString();
    double rate = rig.run(rig.benchmark(ReadBenchmark.class, name).threads(threads));
    rig.report(name, threads, Unit.MILLION_OPS_PER_SECOND, rate);
    return rate;
  }

  @Benchmark
  public void hit(Reader reader) {
    reader.asker.hit();
  }

  @Benchmark
  public void miss(Reader reader) {
    reader.asker.miss();
  }

  @Benchmark
  @OperationsPerInvocation(Asker.BATCH)
  public void batch(Reader reader) {
    reader.asker.batch();
  }

  /** As a backup of unchanged data that is as large as the index. */
  @Benchmark
  public void repeat(Repeater repeater) {
    long n = repeater.next;
    repeater.next = n + 1 == repeater.keys ? 0 : n + 1;
    repeater.stream.submit(Keys.write(n, repeater.key), 0, n);
  }
}
