package dev.whorl.fuzz;

import dev.whorl.device.StorageException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;

/** Jazzer's entry point. It runs the target that the property {@code fuzz.target} names. */
public final class Fuzz {
  /** Reads an input, or refuses it with a {@link StorageException}. */
  interface Parser {
    void parse(byte[] input) throws Exception;
  }

  /** A parser, and sound inputs to begin with. */
  record Target(List<byte[]> seeds, Parser parser) {}

  private static Parser parser;
  private static volatile Throwable onOtherThread;

  private Fuzz() {}

  /** Lists the targets. */
  public static void main(String[] arguments) {
    targets().keySet().forEach(System.out::println);
  }

  private static Map<String, Callable<Target>> targets() {
    Map<String, Callable<Target>> targets = new TreeMap<>();
    TextTargets.addTo(targets);
    RecordTargets.addTo(targets);
    FolderTargets.addTo(targets);
    targets.put("nbd", NbdTarget::start);
    return targets;
  }

  public static void fuzzerInitialize() throws Exception {
    Thread.setDefaultUncaughtExceptionHandler((_, thrown) -> onOtherThread = thrown);
    Target target = targets().get(System.getProperty("fuzz.target")).call();
    parser = target.parser();
    int number = 0;
    for (byte[] seed : target.seeds()) {
      // A seed that is refused would mean that the target no longer reaches its parser.
      parser.parse(seed);
      Files.write(Path.of(System.getProperty("fuzz.corpus"), "seed-" + number++), seed);
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws Throwable {
    try {
      parser.parse(input);
    } catch (StorageException _) {
      // A clear refusal is a right answer.
    }
    if (onOtherThread != null) {
      throw onOtherThread;
    }
  }

  static void require(boolean holds, String what) {
    if (!holds) {
      throw new AssertionError(what);
    }
  }
}
