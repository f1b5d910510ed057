package dev.whorl.bench.stream;

import dev.whorl.pipeline.Fingerprinter;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The real stream: one generation for each tar in the data folder. Its trace is made once and kept
 * there as {@code tars.trace}, in the format of {@code whorl trace}, with a comment before each
 * tar.
 */
public final class TarStream {
  private static final HexFormat HEX = HexFormat.of();
  private static final int DIGITS = 2 * BackupStream.FINGERPRINT_BYTES;

  private TarStream() {}

  /** Loads the stream of a folder that {@code scripts/fetch-linux} has filled. */
  public static BackupStream load(Path data) throws IOException {
    List<Path> tars = tars(data);
    List<String> headings = new ArrayList<>();
    for (Path tar : tars) {
      headings.add("# " + tar.getFileName() + " " + Files.size(tar));
    }
    Path trace = data.resolve("tars.trace");
    if (!Files.exists(trace) || !headings(trace).equals(headings)) {
      write(tars, headings, trace);
    }
    return read(trace);
  }

  /** The tars, oldest first: a version with fewer digits is the older. */
  private static List<Path> tars(Path data) throws IOException {
    Path folder = data.resolve("tars");
    if (Files.isDirectory(folder)) {
      try (Stream<Path> files = Files.list(folder)) {
        List<Path> tars =
            files
                .filter(file -> file.toString().endsWith(".tar"))
                .sorted(
                    Comparator.comparingInt((Path file) -> file.toString().length())
                        .thenComparing(Path::toString))
                .toList();
        if (!tars.isEmpty()) {
          return tars;
        }
      }
    }
    throw new IllegalArgumentException(folder + " holds no tars: run scripts/fetch-linux");
  }

  private static List<String> headings(Path trace) throws IOException {
    try (Stream<String> lines = Files.lines(trace, StandardCharsets.ISO_8859_1)) {
      return lines.filter(line -> line.startsWith("#")).toList();
    }
  }

  private static void write(List<Path> tars, List<String> headings, Path trace) throws IOException {
    Path partial = trace.resolveSibling("tars.trace." + ProcessHandle.current().pid());
    try {
      try (PrintWriter out =
          new PrintWriter(Files.newBufferedWriter(partial, StandardCharsets.ISO_8859_1))) {
        for (int i = 0; i < tars.size(); i++) {
          out.println(headings.get(i));
          try (InputStream in = Files.newInputStream(tars.get(i))) {
            new Fingerprinter()
                .fingerprint(
                    in,
                    (fingerprint, length) ->
                        out.println(HEX.formatHex(fingerprint) + " " + length));
          }
        }
        if (out.checkError()) {
          throw new IOException("cannot write " + partial);
        }
      }
      Files.move(partial, trace, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static BackupStream read(Path trace) throws IOException {
    Map<String, Integer> known = new HashMap<>();
    ByteArrayOutputStream distinct = new ByteArrayOutputStream();
    IntStream.Builder numbers = IntStream.builder();
    IntStream.Builder bounds = IntStream.builder();
    int length = 0;
    try (BufferedReader in = Files.newBufferedReader(trace, StandardCharsets.ISO_8859_1)) {
      for (String line = in.readLine(); line != null; line = in.readLine()) {
        if (line.startsWith("#")) {
          bounds.add(length);
          continue;
        }
        String digits = line.substring(0, DIGITS);
        int next = known.size();
        int number = known.computeIfAbsent(digits, _ -> next);
        if (number == next) {
          distinct.writeBytes(HEX.parseHex(digits));
        }
        numbers.add(number);
        length++;
      }
    } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new IOException(trace + " is damaged: delete it, and it will be made again", e);
    }
    byte[] bytes = distinct.toByteArray();
    return new BackupStream(
        "tars",
        numbers.build().toArray(),
        bounds.add(length).build().skip(1).toArray(),
        (number, into, offset) ->
            System.arraycopy(
                bytes,
                number * BackupStream.FINGERPRINT_BYTES,
                into,
                offset,
                BackupStream.FINGERPRINT_BYTES));
  }
}
