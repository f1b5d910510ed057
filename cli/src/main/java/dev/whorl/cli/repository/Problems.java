package dev.whorl.cli.repository;

import dev.whorl.cli.print.Json;
import dev.whorl.cli.print.Words;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.Problem;
import java.util.List;

/** The problems of an operation, as every command puts them into its JSON. */
final class Problems {
  private Problems() {}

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
