package dev.whorl.cli.command;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds the word that a mistyped one stands for. Picocli's own suggestions compare pairs of
 * letters, which misses slips in words as short as {@code ls} and {@code init}.
 */
final class Spelling {
  private static final int MAX_SLIPS = 2;

  private Spelling() {}

  /** The known word that begins with {@code typed}, or is at most two slips from it. */
  static Optional<String> nearest(String typed, Collection<String> known) {
    String word = typed.toLowerCase(Locale.ROOT);
    return known.stream()
        .filter(candidate -> candidate.startsWith(word) || slips(word, candidate) <= MAX_SLIPS)
        .min(Comparator.comparingInt(candidate -> slips(word, candidate)));
  }

  /** The Levenshtein distance. */
  private static int slips(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 0; i < from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= to.length(); j++) {
        int replaced = diagonal + (from.charAt(i) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
