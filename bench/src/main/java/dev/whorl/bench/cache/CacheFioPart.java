package dev.whorl.bench.cache;

import dev.whorl.bench.nbd.ServerProcess;
import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Programs;
import dev.whorl.bench.run.Scratch;
import dev.whorl.flashcache.CachePolicy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/**
 * What fingerprinting costs where it gains nothing: {@code cache serve} under fio, on random bytes.
 */
public final class CacheFioPart implements Part {
  private static final List<CachePolicy> POLICIES =
      List.of(CachePolicy.LRU, CachePolicy.D_LRU, CachePolicy.D_ARC);

  @Option(
      names = "--cache-fio-mib",
      paramLabel = "N",
      description = "cache-fio: how much each job reads or writes.")
  private int mebibytes = 512;

  @Override
  public void prepare() throws IOException {
    if (mebibytes < 1) {
      throw new IllegalArgumentException("--cache-fio-mib must be at least 1");
    }
    Checkout.runScript("lib/install-missing", List.of("fio"));
    Files.createDirectories(defaultDirectory());
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.data();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    Map<String, String> parameters = Map.of("jobMiB", Integer.toString(mebibytes), "depth", "8");
    for (CachePolicy policy : Part.inTurn(POLICIES, run)) {
      try (Scratch folder = new Scratch(scratch)) {
        measure(policy, folder.path())
            .forEach(
                (job, rate) ->
                    recorder.add(
                        job,
                        Policies.subject(policy),
                        parameters,
                        Unit.MEBIBYTES_PER_SECOND,
                        rate));
      }
    }
  }

  private Map<String, Double> measure(CachePolicy policy, Path folder) throws IOException {
    Path origin = folder.resolve("origin");
    Path socket = folder.resolve("socket");
    Programs.run(
        "dd",
        "if=/dev/urandom",
        "of=" + origin,
        "bs=1M",
        "count=" + mebibytes,
        "iflag=fullblock",
        "conv=fsync");
    Map<String, Double> rates = new LinkedHashMap<>();
    for (String write : List.of("through", "back")) {
      ProcessBuilder serve =
          Checkout.whorl(
              "cache",
              "serve",
              "--origin",
              origin,
              "--cache",
              folder.resolve("cache"),
              "--socket",
              socket,
              "--size",
              2 * mebibytes + "M",
              "--policy",
              Policies.name(policy),
              "--write",
              write);
      try (ServerProcess server = new ServerProcess(serve, socket)) {
        if (rates.isEmpty()) {
          rates.put("cold reads", job(server, "randread", 1));
          rates.put("warm reads", job(server, "randread", 2));
        }
        rates.put("write-" + write, job(server, "randwrite", 3 + rates.size()));
      }
    }
    return rates;
  }

  private static double job(ServerProcess server, String pattern, int seed) throws IOException {
    return server.fio(
        "--rw=" + pattern,
        "--bs=4k",
        "--iodepth=8",
        "--refill_buffers",
        "--randrepeat=0",
        "--randseed=" + seed);
  }
}
