package dev.whorl.bench.result;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers runs into rows. On disk it is a JSON array of {@link Row}. */
public final class Results {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES);

  private final List<Row> rows = new ArrayList<>();

  /** Reads what {@link #write} wrote. */
  public static Results read(Path file) throws IOException {
    Results results = new Results();
    try {
      results.rows.addAll(List.of(JSON.readValue(file.toFile(), Row[].class)));
    } catch (JsonProcessingException e) {
      throw new IOException(file + " is not a result file: " + e.getOriginalMessage(), e);
    }
    return results;
  }

  /** Replaces the file in one step, so that an interrupted run keeps the earlier ones. */
  public void write(Path file) throws IOException {
    Path partial = file.resolveSibling(file.getFileName() + ".partial");
    JSON.writerWithDefaultPrettyPrinter().writeValue(partial.toFile(), rows());
    Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
  }

  /** The rows, each with its ratio against the best peer. */
  public List<Row> rows() {
    return rows.stream().map(row -> row.withRatio(ratio(row))).toList();
  }

  void add(Row row) {
    for (int i = 0; i < rows.size(); i++) {
      if (rows.get(i).competesWith(row) && rows.get(i).subject().equals(row.subject())) {
        rows.set(i, rows.get(i).withRunsOf(row));
        return;
      }
    }
    rows.add(row);
  }

  private @Nullable Double ratio(Row row) {
    return rows.stream()
        .filter(other -> other.role() == Role.PEER && other.competesWith(row))
        .map(peer -> row.unit().advantage(row.median(), peer.median()))
        .min(Comparator.naturalOrder())
        .filter(Double::isFinite)
        .orElse(null);
  }
}
