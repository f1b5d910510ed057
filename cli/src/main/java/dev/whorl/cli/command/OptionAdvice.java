package dev.whorl.cli.command;

import java.util.List;
import java.util.Optional;

/**
 * Names the option behind a remedy that one of Whorl's libraries proposes. They serve programs too,
 * so their messages speak of no option.
 */
final class OptionAdvice {
  private record Remedy(String phrase, String advice) {}

  private static final List<Remedy> REMEDIES =
      List.of(
          new Remedy("trust the origin", "To trust it, add --trust-origin."),
          new Remedy(
              "migrate it to change that",
              "Run 'whorl index migrate DIR' with that --store or --layout, or leave the option out."),
          new Remedy("is not a table directory for", "The option is --table-directory."),
          new Remedy(
              "empty that directory, or name another",
              "The option is --index-dir, or for the target of a copy --to-index-dir."),
          new Remedy(
              "an index needs at least", "Raise --index-memory, or for 'whorl index' --memory."),
          new Remedy("a limit is at least", "Raise --limit-upload or --limit-download."),
          new Remedy("there is no snapshot '", "'whorl snapshots' lists them."),
          new Remedy("give more of the id", "'whorl snapshots --json' shows whole ids."));

  private OptionAdvice() {}

  /** A sentence to follow this message, if there is one. */
  static Optional<String> on(String message) {
    return REMEDIES.stream()
        .filter(remedy -> message.contains(remedy.phrase))
        .map(Remedy::advice)
        .findFirst();
  }
}
