package dev.whorl.bench.restore;

import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.read.Chunk;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntUnaryOperator;

/** Restores a chunk at a time, through a cache of whole containers that has all the budget. */
final class ContainerCache {
  private ContainerCache() {}

  /** Evicts the container that was used longest ago. */
  static void lru(List<Chunk> recipe, Shelf shelf, long budgetBytes, Comparison out) {
    restore(recipe, shelf, budgetBytes, out, step -> step);
  }

  /** Evicts the container whose next use is farthest. */
  static void belady(List<Chunk> recipe, Shelf shelf, long budgetBytes, Comparison out) {
    int[] nextUse = new int[recipe.size()];
    Map<ContainerId, Integer> seen = new HashMap<>();
    for (int step = recipe.size() - 1; step >= 0; step--) {
      Integer next = seen.put(recipe.get(step).place().container(), step);
      nextUse[step] = next == null ? recipe.size() : next;
    }
    restore(recipe, shelf, budgetBytes, out, step -> -nextUse[step]);
  }

  /** Each use gives its container a worth, and the one that is worth least goes first. */
  private static void restore(
      List<Chunk> recipe, Shelf shelf, long budgetBytes, Comparison out, IntUnaryOperator worth) {
    Map<ContainerId, Shelf.Loaded> cache = new HashMap<>();
    Map<ContainerId, Integer> worths = new HashMap<>();
    long heldBytes = 0;
    for (int step = 0; step < recipe.size(); step++) {
      Chunk chunk = recipe.get(step);
      ContainerId id = chunk.place().container();
      heldBytes += cache.containsKey(id) ? 0 : shelf.size(id);
      while (heldBytes > budgetBytes) {
        ContainerId victim =
            Collections.min(worths.entrySet(), Map.Entry.comparingByValue()).getKey();
        worths.remove(victim);
        Objects.requireNonNull(cache.remove(victim)).drop();
        heldBytes -= shelf.size(victim);
      }
      worths.put(id, worth.applyAsInt(step));
      out.accept(cache.computeIfAbsent(id, shelf::load).chunk(chunk));
    }
    out.end();
  }
}
