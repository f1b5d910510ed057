package dev.whorl.pipeline.repository;

import dev.whorl.pipeline.crypto.Password;
import dev.whorl.pipeline.fs.Linux;

/** Initializes, beside a program's own start, the classes that are slowest to do so. */
public final class Preload {
  private Preload() {}

  public static void start() {
    Thread.ofPlatform().name("whorl-preload").daemon().start(Preload::load);
  }

  private static void load() {
    try {
      Password.preload();
      Linux.requireSupported();
      Linux.userId();
    } catch (RuntimeException | LinkageError _) {
      // Whatever needs the part that failed will fail too, and can report it.
    }
  }
}
