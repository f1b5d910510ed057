package dev.whorl.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(value = 3, unit = TimeUnit.MINUTES)
class CacheServeTest {
  @TempDir Path scratch;

  private Served serve(Object... more) throws IOException {
    Stream<Object> fixed =
        Stream.of("cache", "serve", "--origin", "origin", "--cache", "cache", "--size", "8M");
    return new Served(scratch, Stream.concat(fixed, Stream.of(more)).toArray());
  }

  private Run flush(String origin) {
    return Run.whorl(
        "cache", "flush", "--origin", scratch.resolve(origin), "--cache", scratch.resolve("cache"));
  }

  @ParameterizedTest
  @CsvSource({"d-arc,back", "cd-arc,back", "d-lru,through", "arc,invalidate"})
  void realClientsGetTheirBytesBack(String policy, String write) throws IOException {
    Shell.run(
        scratch,
        """
        head -c 24M /dev/urandom >origin
        { seq 900000; head -c 3M /dev/urandom; } >image && truncate -s 12M image
        cat image image >twice
        """);
    try (Served server = serve("--policy", policy, "--write", write)) {
      server.shell("nbdcopy $URI copy && cmp copy origin");
      server.verifyWithFio("16m");
      server.shell(
          """
          qemu-img convert -n -f raw -O raw twice $URI
          qemu-img compare -f raw -F raw twice $URI
          for image in twice $URI; do
            qemu-io -f raw $image -c 'write -P 9 1001 70001' -c 'write -z 4000 9000' -c 'write -f -P 3 5 1' \\
              -c 'write -z -u 1M 2M' -c 'read -P 9 13000 58002' -c 'discard 4M 1M' -c 'write -P 1 4M 1M' -c flush
          done
          nbdcopy $URI copy && cmp copy twice
          """);
      assertThat(server.stop().exits(0).err()).doesNotContain("whorl:", "WARNING");
    }
    assertThat(scratch.resolve("nbd.sock")).doesNotExist();
    flush("origin").exits(0);
    Shell.run(scratch, "cmp origin twice");
  }

  @Test
  void flushedDataOutlivesAKillAndGoesOnlyToItsOwnOrigin() throws IOException {
    Shell.run(scratch, "truncate -s 4M origin other");
    try (Served server = serve("--write", "back")) {
      server.shell("qemu-io -f raw $URI -c 'write -P 7 1M 512k' -c flush && cmp origin other");
      flush("origin").fails(11, "in use");
    }
    flush("other").fails(1, "is not the cache of");
    try (Served server = serve("--write", "back")) {
      server.shell("qemu-io -f raw $URI -c 'read -P 7 1M 512k'");
      assertThat(server.stop().exits(0).number("dirtyBytes")).isEqualTo(512 << 10);
    }
    assertThat(flush("origin").exits(0).out()).contains("512.0 KiB");
    Shell.run(scratch, "qemu-io -f raw origin -c 'read -P 7 1M 512k' -c 'read -P 0 0 1M'");
  }

  @Test
  void aRecordedTraceSimulatesToTheSameFigures() throws IOException {
    Shell.run(scratch, "head -c 1M /dev/urandom >half && cat half half >origin");
    Run served;
    try (Served server = serve("--record", "trace")) {
      server.shell("qemu-io -f raw $URI -c 'read 0 2M' -c 'write -P 1 8k 64k' -c 'read 0 1M'");
      served = server.stop().exits(0);
    }
    Run simulated =
        Run.whorl(
            "cache",
            "simulate",
            scratch.resolve("trace"),
            "--policy",
            "d-arc",
            "--blocks",
            1900,
            "--json");

    assertThat(served.number("flashWrites")).isEqualTo(257);
    for (String field : List.of("requests", "hits", "writes", "flashWrites")) {
      assertThat(simulated.number(field)).isEqualTo(served.number(field));
    }
  }

  @Test
  void mistakesAreNamedAndCostNothing() throws IOException {
    Path origin = Files.writeString(scratch.resolve("origin"), "data");
    Function<String, Run> serve =
        more ->
            Run.whorl(
                Stream.concat(
                        Stream.of(
                            "cache",
                            "serve",
                            "--origin",
                            origin,
                            "--cache",
                            scratch.resolve("cache")),
                        Stream.of(more.replace("ORIGIN", origin.toString()).split(" ", -1)))
                    .toArray());

    serve.apply("--size 1M").fails(2, "--socket");
    serve.apply("--size 1M --socket s --port 0").fails(2, "excludes");
    serve.apply("--size 1M --port 70000").fails(2, "70000");
    serve.apply("--size 1K --port 0").fails(2, "256 KiB");
    serve.apply("--size 1T --port 0").fails(2, "heap");
    serve.apply("--size 1M --port 0 --policy mru").fails(2, "d-arc");
    serve.apply("--size 1M --port 0 --record ORIGIN").fails(2, "overwrite");
    serve.apply("--size 1M --socket ORIGIN").fails(1, "not a socket");
    flush("missing").fails(1, "No such file");
    flush("cache").fails(1, "not a regular file");
    assertThat(origin).hasContent("data");
  }
}
