package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 3, unit = TimeUnit.MINUTES)
class VolumeCommandsTest {
  @TempDir Path scratch;

  private Run volume(String command, Object... more) {
    return Run.whorl(
        Stream.concat(Stream.of("volume", command, scratch.resolve("v")), Stream.of(more))
            .toArray());
  }

  private Served serve(Object... more) throws IOException {
    return new Served(
        scratch, Stream.concat(Stream.of("volume", "serve", "v"), Stream.of(more)).toArray());
  }

  private long diskBytes() throws IOException {
    return 1024 * Long.parseLong(Shell.run(scratch, "du -sk v | cut -f1").strip());
  }

  @Test
  void anExt4ImageComesBackWholeAndItsSecondCopyIsNearlyFree() throws IOException {
    Shell.run(
        scratch,
        """
        mkdir tree && head -c 30M /dev/urandom | split -b 70001 - tree/ && seq 2000000 >tree/numbers
        mke2fs -q -t ext4 -b 4096 -d tree image 64M
        """);
    volume("create", "--size", "64M").exits(0);
    try (Served server = serve()) {
      server.shell(
          """
          qemu-img convert -n -f raw -O raw image $URI
          nbdcopy $URI copy && cmp image copy && e2fsck -fn copy
          """);
      server.stop().exits(0);
    }
    long once = diskBytes();
    volume("resize", "--size", "16T").exits(0);
    try (Served server = serve()) {
      String second =
          "driver=raw,offset=1099511627776,size=67108864,file.driver=nbd,file.server.type=unix,file.server.path=nbd.sock";
      String map =
          server.shell(
              """
              qemu-img convert -n -f raw image --target-image-opts %1$s
              qemu-img compare --image-opts driver=raw,file.filename=image %1$s
              nbdinfo --map --totals $URI
              """
                  .formatted(second));
      assertThat(map).containsPattern("100.0% +3 hole,zero");
      server.stop().exits(0);
    }

    assertThat(diskBytes() - once).isLessThan((64L << 20) / 50);
    Run stats = volume("stats", "--json").exits(0);
    assertThat(stats.number("mappedBytes")).isGreaterThanOrEqualTo(2 * stats.number("storedBytes"));
    assertThat(stats.number("storedBytes")).isGreaterThan(40 << 20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"weak", "strong"})
  void fioVerifiesAndFlushedDataOutlivesAKill(String persistence) throws IOException {
    volume("create", "--size", "32M").exits(0);
    try (Served server = serve("--persistence", persistence)) {
      server.verifyWithFio("32m");
      server.shell(
          "qemu-io -f raw $URI -c 'write -P 7 1001 1M' -c 'discard 8M 8M' -c flush && nbdcopy $URI before");
    }
    try (Served server = serve()) {
      server.shell(
          "nbdcopy $URI after && cmp before after && qemu-io -f raw $URI -c 'read -P 0 8M 8M'");
      volume("check").fails(11, "in use");
      server.stop().exits(0);
    }
    assertThat(volume("check", "--json").exits(0).json().get("ok").asBoolean()).isTrue();
  }

  @Test
  void mistakesAndDamageAreNamed() throws IOException {
    volume("stats").fails(10, "no volume");
    volume("create", "--size", "0").fails(2, "128 TiB");
    volume("create", "--size", "1M").exits(0);
    volume("create", "--size", "1M").fails(1, "already");
    volume("resize", "--size", "1K").fails(2, "only grow");
    volume("serve", "--port", 0, "--persistence", "firm").fails(2, "weak, strong");
    volume("serve", "--port", 0, "--merge-delay", -1).fails(2, "merge delay");

    Shell.run(scratch, "truncate -s 9000 v/volume");
    volume("check").fails(4, "1048576 bytes from byte 0");
  }
}
