package dev.whorl.pipeline.lease;

import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.crypto.Salts;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;

/**
 * The process that holds a lease, as far as needed to tell that it has died. The tokens are hashes,
 * so a repository gives away no host's name.
 *
 * @param machine stands for a machine, across its boots
 * @param boot stands for one boot of it
 * @param view stands for the processes that can see each other: those of one namespace and user
 * @param startTicks tells it from a later process with the same id
 */
public record Owner(String machine, String boot, String view, long pid, long startTicks) {
  private static final int TOKEN_BYTES = 6;
  private static final int STATE_FIELD = 0;
  private static final int START_FIELD = 19;

  /** This process. Whatever cannot be found out is random, and so matches nobody else. */
  public static Owner current() {
    String boot = text("/proc/sys/kernel/random/boot_id");
    long pid = ProcessHandle.current().pid();
    // Under a /proc of another namespace, ids would mean other processes.
    boolean sees = link("/proc/self").equals(Long.toString(pid));
    String user =
        text("/proc/self/status")
            .lines()
            .filter(line -> line.startsWith("Uid:"))
            .findFirst()
            .orElse(random());
    return new Owner(
        token(text("/etc/machine-id") + text("/proc/sys/kernel/hostname")),
        token(boot),
        token(sees ? boot + link("/proc/self/ns/pid") + user : random()),
        pid,
        startOf(pid));
  }

  /** Whether another owner is a process that this one could see, and that is gone. */
  boolean knowsDead(Owner other) {
    if (!view.equals(other.view)) {
      return false;
    }
    return Files.notExists(Path.of("/proc", Long.toString(other.pid))) || hasEnded(other);
  }

  private static boolean hasEnded(Owner other) {
    List<String> fields = statusOf(other.pid);
    return fields.size() > START_FIELD
        && (fields.get(STATE_FIELD).equals("Z")
            || !fields.get(START_FIELD).equals(Long.toString(other.startTicks)));
  }

  /** Whether another owner ran on this machine, or a clone of it, in another boot. */
  boolean followsBootOf(Owner other) {
    return machine.equals(other.machine) && !boot.equals(other.boot);
  }

  private static long startOf(long pid) {
    List<String> fields = statusOf(pid);
    return fields.size() > START_FIELD ? Long.parseLong(fields.get(START_FIELD)) : 0;
  }

  /** The fields after the program's name, which may hold anything. */
  private static List<String> statusOf(long pid) {
    String line = text("/proc/" + pid + "/stat");
    return List.of(line.substring(line.lastIndexOf(')') + 1).strip().split(" ", -1));
  }

  private static String text(String file) {
    try (InputStream in = new FileInputStream(file)) {
      String text = new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
      return text.isBlank() ? random() : text;
    } catch (IOException _) {
      return random();
    }
  }

  private static String link(String file) {
    try {
      return Files.readSymbolicLink(Path.of(file)).toString();
    } catch (IOException _) {
      return random();
    }
  }

  private static String random() {
    return HexFormat.of().formatHex(Salts.next());
  }

  private static String token(String text) {
    byte[] bytes = text.getBytes(StandardCharsets.ISO_8859_1);
    byte[] hash = new byte[Fingerprints.BYTES];
    Protection.none().fingerprints().compute(bytes, 0, bytes.length, hash, 0);
    return HexFormat.of().formatHex(hash, 0, TOKEN_BYTES);
  }
}
