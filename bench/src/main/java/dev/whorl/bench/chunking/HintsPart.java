package dev.whorl.bench.chunking;

import dev.whorl.bench.result.Recorder;
import dev.whorl.bench.result.Unit;
import dev.whorl.bench.run.Checkout;
import dev.whorl.bench.run.Part;
import dev.whorl.bench.run.Scratch;
import dev.whorl.pipeline.Hints;
import dev.whorl.pipeline.chunk.Chunker;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Rabin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Cuts the Linux tars, oldest first, with both chunkers under every test. */
public final class HintsPart implements Part {
  static final String LATER = "later versions";
  static final String ALIKE = "most alike pair";
  static final String RATIO = "deduplication ratio";
  static final String SKIPPED = "skipped";
  static final String READS = "index reads";
  static final String CHUNKER = "chunker";

  @Override
  public void prepare() throws IOException {
    Checkout.runScript("fetch-linux", List.of());
  }

  @Override
  public Path defaultDirectory() {
    return Checkout.data();
  }

  @Override
  public void run(int run, Path scratch, Recorder recorder) throws IOException {
    measure(Checkout.linux("tars", ".tar"), run, scratch, recorder);
  }

  static void measure(List<Path> tars, int run, Path scratch, Recorder recorder)
      throws IOException {
    Path home = Files.createDirectory(scratch.resolve("indexes"));
    Map<Cutting, List<Cutting.Figures>> results = new LinkedHashMap<>();
    for (Hints test : Hints.values()) {
      Chunker gear = new FastCdc(FastCdc.Parameters.DEFAULT);
      results.put(new Cutting("Gear", gear, test, home), new ArrayList<>());
      results.put(new Cutting("Rabin", Rabin.averaging(8 << 10), test, home), new ArrayList<>());
    }
    List<Cutting> subjects = Part.inTurn(List.copyOf(results.keySet()), run);
    LongSummaryStatistics input = new LongSummaryStatistics();
    long firstBytes = 0;
    for (Path tar : tars) {
      // All take each body in turn, so that noise hits them alike.
      List<Cutting.Version> passes = subjects.stream().map(Cutting::begin).toList();
      try {
        TarBodies.read(
            tar,
            (body, length) -> {
              input.accept(length);
              passes.forEach(pass -> pass.cut(body, length));
            });
        for (int i = 0; i < passes.size(); i++) {
          Objects.requireNonNull(results.get(subjects.get(i))).add(passes.get(i).finish());
        }
      } finally {
        passes.forEach(Cutting.Version::close);
      }
      firstBytes = firstBytes == 0 ? input.getSum() : firstBytes;
    }
    Scratch.delete(home);
    record(results, input.getSum(), input.getSum() - firstBytes, recorder);
  }

  private static void record(
      Map<Cutting, List<Cutting.Figures>> results, long bytes, long laterBytes, Recorder recorder) {
    List<Cutting.Figures> scanned = results.values().iterator().next();
    int alike =
        IntStream.range(1, scanned.size())
            .boxed()
            .min(Comparator.comparingLong(version -> scanned.get(version).newBytes()))
            .orElseThrow();
    results.forEach(
        (subject, all) -> {
          Map<String, String> parameters = Map.of(CHUNKER, subject.chunkerName);
          List<Cutting.Figures> later = all.subList(1, all.size());
          double seconds = sum(later, Cutting.Figures::seconds) / later.size();
          double ratio = bytes / sum(all, Cutting.Figures::newBytes);
          double skipped = 100 * sum(later, Cutting.Figures::skippedBytes) / laterBytes;
          double reads = sum(later, Cutting.Figures::deviceReads);
          recorder.add(LATER, subject, parameters, Unit.SECONDS, seconds);
          recorder.add(ALIKE, subject, parameters, Unit.SECONDS, all.get(alike).seconds());
          recorder.add(RATIO, subject, parameters, Unit.RATIO, ratio);
          recorder.add(SKIPPED, subject, parameters, Unit.PERCENT, skipped);
          recorder.add(READS, subject, parameters, Unit.COUNT, reads);
        });
  }

  private static double sum(List<Cutting.Figures> all, ToDoubleFunction<Cutting.Figures> figure) {
    return all.stream().mapToDouble(figure).sum();
  }
}
