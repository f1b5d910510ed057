package dev.whorl.bench.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.whorl.bench.report.Section;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Results;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClonesTest {
  @TempDir Path scratch;

  private List<Path> images() throws IOException {
    SplittableRandom random = new SplittableRandom(5);
    byte[] bytes = new byte[2 << 20];
    random.nextBytes(bytes);
    Path first = Files.write(scratch.resolve("first"), bytes);
    for (int at = 0; at < bytes.length; at += 10 * 4096) {
      bytes[at]++;
    }
    return List.of(first, Files.write(scratch.resolve("second"), bytes));
  }

  @Test
  void fourClonesAreThreeQuartersDuplicatesUnlessStamped() throws IOException {
    assertThat(new Clones(images(), 1, false).duplicatePercent()).isEqualTo(75);
    assertThat(new Clones(images(), 1, true).duplicatePercent()).isZero();
  }

  @Test
  void deduplicationShowsInTheReport() throws IOException {
    Results results = new Results();
    PrintWriter quiet = new PrintWriter(Writer.nullWriter());
    CachePart.measure(
        new Clones(images(), 1, false),
        scratch,
        new Recorder(results, "cache", scratch, null, quiet));

    assertThat(Section.median(results.rows(), CachePart.FLASH_WRITES, "d-arc"))
        .isLessThan(Section.median(results.rows(), CachePart.FLASH_WRITES, "arc"));
    assertThat(CacheSection.of(results.rows()))
        .singleElement()
        .satisfies(
            section ->
                assertThat(section.sheets())
                    .hasSize(5)
                    .allMatch(sheet -> sheet.lines().size() == 4));
  }
}
