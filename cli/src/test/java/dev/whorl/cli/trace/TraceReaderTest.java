package dev.whorl.cli.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import dev.whorl.cli.text.TextLines;
import dev.whorl.device.StorageException;
import java.io.ByteArrayInputStream;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TraceReaderTest {
  private static final String A = "0123456789abcdef0123456789abcdef01234567";
  private static final String B = "ff".repeat(20);

  private static TraceReader reader(String trace) {
    return new TraceReader(
        new TextLines(new ByteArrayInputStream(trace.getBytes(StandardCharsets.UTF_8)), "trace"));
  }

  private static List<String> read(String trace) {
    List<String> found = new ArrayList<>();
    try (TraceReader reader = reader(trace)) {
      while (reader.next()) {
        found.add(HexFormat.of().formatHex(reader.fingerprint(), 0, reader.fingerprintBytes()));
      }
    }
    return found;
  }

  private static String destorFile(String path, String... fingerprints) {
    return "file start "
        + path.length()
        + "\n"
        + path
        + "\n"
        + Stream.of(fingerprints).map(hex -> hex + " 8192\n").collect(Collectors.joining())
        + "file end\n";
  }

  @Test
  void readsWhatChecksumToolsPrint() {
    assertThat(
            read(
                "# sums\n"
                    + A
                    + "  text\n\\"
                    + B
                    + "  new\\nline\n "
                    + A.toUpperCase(Locale.ROOT)
                    + " *binary\n"
                    + B))
        .containsExactly(A, B, A, B);
  }

  @Test
  void padsShortFingerprints() {
    assertThat(read("a1b2c3d4e5f6 4096")).containsExactly("a1b2c3d4e5f6" + "00".repeat(10));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/home/a", "", " ", "two\n\nlines", "file end", "stream end", "#x", A, A + " 12"})
  void readsDestorWhateverThePath(String path) {
    String trace = destorFile(path, A, B) + destorFile(path) + destorFile("z", B) + "stream end";
    assertThat(read(trace)).containsExactly(A, B, B);
    assertThat(read((trace + trace).replace("\n", "\r\n"))).containsExactly(A, B, B, A, B, B);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "nonsense",
        "abcd",
        A + "0",
        A + "00",
        A + "g",
        "\\",
        "file start",
        "file start x",
        "file start 99999999999999999999"
      })
  void namesAMalformedLine(String line) {
    assertThatThrownBy(() -> read(A + "\n" + line + "\n" + A))
        .isInstanceOf(StorageException.class)
        .hasMessageStartingWith("trace, line 2: ");
  }

  @ParameterizedTest
  @ValueSource(ints = {6, 9, 130})
  void refusesAnImpossibleLength(int digits) {
    assertThatThrownBy(() -> read("a".repeat(digits)))
        .hasMessageContainingAll("line 1", "has " + digits);
  }

  @Test
  void allocatesNothingPerLine() {
    int files = 50_000;
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    try (TraceReader reader = reader(destorFile("path", A).repeat(files))) {
      int count = reader.next() ? 1 : 0;
      long before = threads.getCurrentThreadAllocatedBytes();
      while (reader.next()) {
        count++;
      }
      assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(files);
      assertThat(count).isEqualTo(files);
    }
  }
}
