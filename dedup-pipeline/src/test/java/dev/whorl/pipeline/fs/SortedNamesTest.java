package dev.whorl.pipeline.fs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.device.testing.Seeds;
import dev.whorl.pipeline.RawPath;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SortedNamesTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 1000, 1 << 20})
  void givesEachNameOnceAndInOrderWhateverTheBudget(long budgetBytes, @TempDir Path path)
      throws IOException {
    Random random = new Random(Seeds.next("sortedNames"));
    Set<String> expected = new TreeSet<>();
    while (expected.size() < 300) {
      String name = Long.toHexString(random.nextLong() >>> random.nextInt(64));
      if (expected.add(name)) {
        Files.createFile(path.resolve(name));
      }
    }
    List<String> found = new ArrayList<>();
    try (Folder reached = Folder.follow(true, Names.split(RawPath.of(path).bytes()));
        Folder folder = reached.reopen()) {
      SortedNames names = new SortedNames(folder, budgetBytes);
      for (SortedNames.Name name = names.next(); name != null; name = names.next()) {
        found.add(new String(name.bytes(), StandardCharsets.US_ASCII));
      }
    }
    assertThat(found).containsExactlyElementsOf(expected);
  }
}
