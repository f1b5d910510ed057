package dev.whorl.bench.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code scripts/make-images}, on two small trees. */
class ImagesTest {
  private static final String DEBUGFS = "/sbin/debugfs";

  @TempDir Path data;

  @BeforeEach
  void makeImagesOfTwoVersions() throws IOException {
    assumeTrue(Files.isExecutable(Path.of(DEBUGFS)), "e2fsprogs is not installed");
    for (String version : List.of("1", "2")) {
      Path tree = data.resolve("trees/" + version);
      Path own = Files.createDirectories(tree.resolve("only in " + version + "/deep"));
      Files.writeString(own.resolve("file"), version);
      Files.writeString(tree.resolve("changed"), version.repeat(9000));
      Files.writeString(tree.resolve("same"), "same".repeat(9000));
      Files.createSymbolicLink(tree.resolve("link"), Path.of("to" + version));
    }
    Files.writeString(data.resolve("versions.txt"), "1 1-1\n2 2-1\n");
    makeImages();
  }

  private void makeImages() throws IOException {
    ProcessBuilder script = new ProcessBuilder("../scripts/make-images");
    script.environment().put("WHORL_BENCH_DATA", data.toString());
    Programs.run(script);
  }

  private Path image(String version) {
    return data.resolve("images/" + version + ".img");
  }

  private String debugfs(String version, String request) throws IOException {
    return Programs.run(DEBUGFS, "-R", request, image(version).toString());
  }

  @Test
  void eachImageHoldsItsTreeAndHasNoHoles() throws IOException {
    for (String version : List.of("1", "2")) {
      Path copy = Files.createDirectory(data.resolve("copy" + version));
      debugfs(version, "rdump / " + copy);
      Files.delete(copy.resolve("lost+found"));
      Programs.run("diff", "-r", "--no-dereference", data + "/trees/" + version, copy.toString());
      assertThat(Scratch.diskBytes(image(version)))
          .isGreaterThanOrEqualTo(Files.size(image(version)));
    }
    assertThat(debugfs("2", "blocks /same")).isEqualTo(debugfs("1", "blocks /same"));
  }

  @Test
  void anImageThatIsMadeAgainHasTheSameBytes() throws IOException {
    for (String version : List.of("1", "2")) {
      Path before = Files.move(image(version), data.resolve("before" + version));
      Files.setLastModifiedTime(
          data.resolve("trees/" + version + "/changed"), FileTime.fromMillis(0));
      makeImages();
      assertThat(Files.mismatch(before, image(version))).isEqualTo(-1);
    }
  }
}
