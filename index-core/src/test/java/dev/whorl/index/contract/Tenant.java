package dev.whorl.index.contract;

import dev.whorl.device.LockedException;
import dev.whorl.device.testing.ChildJvm;
import dev.whorl.index.FingerprintIndex;
import dev.whorl.index.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A process that opens an index, adds 3,000 keys, syncs, adds 3,000 more, and waits to be killed.
 */
final class Tenant {
  private Tenant() {}

  public static void main(String[] arguments) throws IOException {
    Subject subject = () -> Store.valueOf(arguments[1]);
    try (FingerprintIndex index = subject.open(Path.of(arguments[0]))) {
      Fingerprints.fill(index, 0, 3000);
      index.sync();
      Fingerprints.fill(index, 3000, 6000);
      System.out.println("tenant: ready");
      ChildJvm.awaitDeath();
    } catch (LockedException e) {
      System.out.println("tenant: " + e.getMessage());
    }
  }

  static ChildJvm start(Subject subject, Path directory) throws IOException {
    List<String> line = new ArrayList<>(subject.jvmFlags());
    line.addAll(
        List.of(
            "-cp",
            System.getProperty("java.class.path"),
            Tenant.class.getName(),
            directory.toString(),
            subject.store().name()));
    return ChildJvm.start(line);
  }

  /** What a tenant says, or all that it printed if it ended without a word. */
  static String report(ChildJvm child) throws IOException {
    StringBuilder other = new StringBuilder();
    for (String line = child.readLine(); line != null; line = child.readLine()) {
      if (line.startsWith("tenant: ")) {
        return line.substring("tenant: ".length());
      }
      other.append(line).append('\n');
    }
    return other.toString();
  }
}
