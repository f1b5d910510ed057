package dev.whorl.pipeline.container;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.testing.InMemory;
import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.DirectoryStorage;
import dev.whorl.pipeline.storage.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The parsers of heads, manifests and regions, on containers whose seals vouch for anything. */
class MutatedContainerTest {
  private static final long MAX_ALLOCATED_BYTES = 16 << 20;

  @TempDir(factory = InMemory.class)
  Path directory;

  private final Random random = new Random(Seeds.next("mutated container"));

  @Test
  @Timeout(120)
  void mutantIsReadOrRefusedAsDamageInBoundedMemory() throws IOException {
    Storage storage = new DirectoryStorage(Disk.local(), directory);
    pack(storage);
    try (Containers containers = new Containers(storage, Protection.none())) {
      Head head = containers.head(containers.list().getFirst());
      Path file = directory.resolve(head.id().file());
      byte[] sound = Files.readAllBytes(file);
      Set<String> causes = new TreeSet<>();
      for (int round = 0; round < 3000; round++) {
        Files.write(file, mutate(head, sound.clone()));
        long before = allocatedBytes();
        try {
          Head read = containers.head(head.id());
          Manifest manifest = containers.manifest(read);
          for (int region = 0; region < manifest.regions(); region++) {
            byte[] raw = containers.region(read.id(), region, new byte[0], false).bytes();
            manifest.forEach(
                region,
                (_, offset, length) -> assertThat(offset + length).isBetween(1, raw.length));
          }
        } catch (DamagedException e) {
          assertThat(e).hasMessageStartingWith(file + " is damaged");
          causes.add(e.getMessage());
        }
        assertThat(allocatedBytes() - before).isLessThan(MAX_ALLOCATED_BYTES);
      }
      assertThat(String.join("\n", causes))
          .contains(
              "table of regions is malformed", "manifest contradicts", "cannot be decompressed");
    }
  }

  private static long allocatedBytes() {
    return ((com.sun.management.ThreadMXBean)
            java.lang.management.ManagementFactory.getThreadMXBean())
        .getCurrentThreadAllocatedBytes();
  }

  private void pack(Storage storage) {
    try (Workers workers = new Workers("test", 1);
        Packer packer = new Packer(storage::put, false, Protection.none(), workers, _ -> 0)) {
      for (int chunk = 0; chunk < 12; chunk++) {
        byte[] text =
            ("line " + random.nextInt() + "\n").repeat(4000).getBytes(StandardCharsets.US_ASCII);
        packer.add(Kind.DATA, new byte[Fingerprints.BYTES], 0, text, 0, text.length);
      }
      packer.flush();
    }
  }

  /** Changes some bytes of one part, and seals it again. */
  private byte[] mutate(Head head, byte[] file) {
    int part = random.nextInt(Head.FIRST_REGION_PART + 1);
    Head.Region first = head.regions().getFirst();
    int tableAt = Frame.HEADER_BYTES + Protection.SALT_BYTES + Short.BYTES;
    int start =
        (int)
            (part == 0
                ? tableAt
                : part == Head.MANIFEST_PART ? head.manifestStart() : head.start(first));
    int end =
        (int)
                (part == 0
                    ? head.start(first)
                    : part == Head.MANIFEST_PART ? head.fileBytes() : head.end(first))
            - head.seal().overhead();
    for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
      file[random.nextInt(start, end)] = (byte) random.nextInt();
    }
    head.seal().seal(part, file, start, end - start);
    return file;
  }
}
