package dev.whorl.cli.repository;

import dev.whorl.cli.command.Exit;
import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Words;
import dev.whorl.device.DamagedException;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Problem;
import dev.whorl.pipeline.RawPath;
import java.util.List;
import java.util.Optional;

/** The problems of an operation, as every command puts them into its JSON. */
final class Problems {
  private record Found(Problem.Kind kind, Optional<RawPath> path, String message)
      implements Problem {}

  private Problems() {}

  /** The problem that stands for damage which a command went past. */
  static Problem of(DamagedException damage) {
    return new Found(
        Problem.Kind.DAMAGED,
        Optional.empty(),
        String.valueOf(damage.getMessage()).replaceAll("\\p{Cc}", "?"));
  }

  /** The exit of a command that met these problems with the repository's files. */
  static Exit exit(List<Problem> problems) {
    if (problems.stream().anyMatch(problem -> problem.kind() == Problem.Kind.DAMAGED)) {
      return Exit.DAMAGE;
    }
    return problems.isEmpty() ? Exit.DONE : Exit.FAILED;
  }

  /** Adds the number of problems, and those that the outcome kept. */
  static void put(Json json, Outcome outcome) {
    put(json, outcome.problemCount(), outcome.problems());
  }

  /** Adds the number of problems, and the first of them. */
  static void put(Json json, long count, List<Problem> first) {
    json.put("problemCount", count).array("problems");
    for (Problem problem : first) {
      json.object().put("kind", Words.name(problem.kind()));
      problem.path().ifPresent(path -> json.put("path", path.toString()));
      json.put("message", problem.message()).end();
    }
    json.end();
  }
}
