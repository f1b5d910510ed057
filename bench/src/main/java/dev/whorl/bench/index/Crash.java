package dev.whorl.bench.index;

import dev.whorl.bench.adapter.IndexUnderTest;
import dev.whorl.bench.result.Unit;
import java.io.IOException;
import java.io.OutputStream;
import java.util.function.Consumer;

/**
 * Times opening the filled index after a clean close, and again after {@code kill -9} in the middle
 * of inserting. Each opening has a fresh JVM, and lasts until the first answer.
 */
final class Crash {
  /** Above the numbers of the fill and the mix. */
  private static final long FIRST_NUMBER = 1L << 40;

  private static final int CHECKED_KEYS = 1000;
  private static final int INSERTS_PER_CLOCK = 256;

  /** What the victim says when it is ready to die: it has synced so many new keys. */
  record Inserting(double openSeconds, long synced) {}

  private Crash() {}

  static void measure(Job job, Consumer<Figure> figures) throws IOException {
    Inserting victim;
    try (Worker worker = Worker.start(job, Worker.Task.INSERT_UNTIL_KILLED, 0)) {
      victim = worker.require(Inserting.class);
    }
    double seconds;
    try (Worker worker = Worker.start(job, Worker.Task.RECOVER, victim.synced())) {
      seconds = worker.require(Double.class);
    }
    figures.accept(new Figure("open", 1, Unit.SECONDS, victim.openSeconds()));
    figures.accept(new Figure("open after kill", 1, Unit.SECONDS, seconds));
    figures.accept(
        new Figure("kill penalty", 1, Unit.SECONDS, Math.max(0, seconds - victim.openSeconds())));
  }

  /** Inserts, syncs, inserts as much again, calls for the kill, and goes on inserting. */
  static void insertUntilKilled(Job job, Consumer<Inserting> ready) throws IOException {
    long start = System.nanoTime();
    IndexUnderTest index = openAndAsk(job);
    double seconds = (System.nanoTime() - start) / 1e9;
    long synced;
    try (IndexUnderTest.Session session = index.session()) {
      synced = insert(job, session, 0);
    }
    index.sync();
    IndexUnderTest.Session session = index.session();
    long inserted = insert(job, session, synced);
    ready.accept(new Inserting(seconds, synced));
    insert(job, session, inserted);
    // Only a tiny index gets this far. The input ends if the parent dies first.
    System.in.transferTo(OutputStream.nullOutputStream());
  }

  /** Inserts for four iterations' time, or a twentieth of the index, and returns the new count. */
  private static long insert(Job job, IndexUnderTest.Session session, long from) {
    byte[] key = Keys.buffer(1);
    long deadline = job.deadline(4);
    long count = from;
    do {
      long n = FIRST_NUMBER + count++;
      Answers.expect(n, session.putIfAbsent(Keys.write(n, key), n), IndexUnderTest.ABSENT);
    } while (count - from < job.keys() / 20
        && (count % INSERTS_PER_CLOCK != 0 || System.nanoTime() - deadline < 0));
    return count;
  }

  /** Gives the seconds that opening took, once samples of the old and the synced keys are right. */
  static void recover(Job job, long synced, Consumer<Double> result) throws IOException {
    long start = System.nanoTime();
    try (IndexUnderTest index = openAndAsk(job)) {
      double seconds = (System.nanoTime() - start) / 1e9;
      try (IndexUnderTest.Session session = index.session()) {
        for (int i = 0; i <= CHECKED_KEYS; i++) {
          expectPresent(session, (job.keys() - 1) * i / CHECKED_KEYS);
          expectPresent(session, FIRST_NUMBER + (synced - 1) * i / CHECKED_KEYS);
        }
      }
      result.accept(seconds);
    }
  }

  private static IndexUnderTest openAndAsk(Job job) throws IOException {
    IndexUnderTest index = job.open(job.main());
    try (IndexUnderTest.Session session = index.session()) {
      expectPresent(session, 0);
    }
    return index;
  }

  private static void expectPresent(IndexUnderTest.Session session, long n) {
    Answers.expect(n, session.get(Keys.write(n, Keys.buffer(1))), n);
  }
}
