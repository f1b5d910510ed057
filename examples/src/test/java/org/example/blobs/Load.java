package org.example.blobs;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BiConsumer;

/** Threads that put, read and release blobs from one small set, and one that collects. */
final class Load {
  static final int BLOBS = 150;
  private static final int WRITERS = 4;
  private static final int MAX_HELD = 15;

  /** Each comes with a blob's number, but for the last two. */
  enum Event {
    PUTTING,
    PUT,
    RELEASING,
    RELEASED,
    FREED_SPACE,
    FAILED
  }

  private interface Step {
    void run() throws Exception;
  }

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Future<?>> running = new ArrayList<>();
  private final BlobStore store;
  private final BiConsumer<Event, Integer> listener;
  private volatile boolean stopped;

  Load(BlobStore store, long seed, BiConsumer<Event, Integer> listener) {
    this.store = store;
    this.listener = listener;
    for (int i = 0; i < WRITERS; i++) {
      Random random = new Random(seed + i);
      List<Integer> held = new ArrayList<>();
      repeat(() -> step(random, held));
    }
    repeat(
        () -> {
          if (store.collect() > 0) {
            listener.accept(Event.FREED_SPACE, 0);
          }
          Thread.sleep(1); // Lets a backup have the store's monitor.
        });
  }

  /** Takes a store's directory and a seed, and prints events until it is killed or orphaned. */
  public static void main(String[] arguments) throws IOException {
    var _ =
        new Load(
            new BlobStore(Path.of(arguments[0])),
            Long.parseLong(arguments[1]),
            // One write for each line, so that a kill cuts none short.
            (event, blob) -> System.out.print(event + " " + blob + "\n"));
    var _ = System.in.read();
    Runtime.getRuntime().halt(1);
  }

  /** Blob 0 is empty, and a few take many writes. */
  static byte[] bytes(int blob) {
    byte[] bytes = new byte[blob * (blob % 25 == 0 ? 10_000 : 100)];
    new Random(blob).nextBytes(bytes);
    return bytes;
  }

  static byte[] id(int blob) throws NoSuchAlgorithmException {
    return MessageDigest.getInstance("SHA-256").digest(bytes(blob));
  }

  static boolean isIntact(BlobStore store, int blob) throws IOException, NoSuchAlgorithmException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    return store.get(id(blob), out) && Arrays.equals(bytes(blob), out.toByteArray());
  }

  private void step(Random random, List<Integer> held) throws Exception {
    int added = random.nextInt(BLOBS);
    listener.accept(Event.PUTTING, added);
    store.put(new ByteArrayInputStream(bytes(added)));
    listener.accept(Event.PUT, added);
    held.add(added);

    int position = random.nextInt(held.size());
    int chosen = held.get(position);
    if (!isIntact(store, chosen)) {
      throw new AssertionError("cannot read blob " + chosen);
    }
    if (held.size() > MAX_HELD) {
      held.remove(/* index */ position);
      listener.accept(Event.RELEASING, chosen);
      if (!store.release(id(chosen))) {
        throw new AssertionError("cannot release blob " + chosen);
      }
      listener.accept(Event.RELEASED, chosen);
    }
  }

  private void repeat(Step step) {
    running.add(
        threads.submit(
            () -> {
              try {
                while (!stopped) {
                  step.run();
                }
                return null;
              } catch (Exception | AssertionError e) {
                e.printStackTrace();
                listener.accept(Event.FAILED, 0);
                throw e;
              }
            }));
  }

  /** Waits for the threads, and throws what any of them threw. */
  void stop() throws ExecutionException, InterruptedException {
    stopped = true;
    threads.close();
    for (Future<?> thread : running) {
      thread.get();
    }
  }
}
