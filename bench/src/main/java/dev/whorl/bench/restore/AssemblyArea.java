package dev.whorl.bench.restore;

import dev.whorl.pipeline.assembly.Division;
import dev.whorl.pipeline.container.ContainerId;
import dev.whorl.pipeline.read.Chunk;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The two methods that fill a forward assembly area from whole containers. */
final class AssemblyArea {
  private record Slot(Chunk chunk, int position) {}

  private final ByteBuffer bytes;
  private final Map<ContainerId, List<Slot>> slots = new LinkedHashMap<>();

  private AssemblyArea(List<Chunk> chunks) {
    int end = 0;
    for (Chunk chunk : chunks) {
      slots
          .computeIfAbsent(chunk.place().container(), _ -> new ArrayList<>())
          .add(new Slot(chunk, end));
      end += chunk.length();
    }
    bytes = ByteBuffer.allocate(end);
  }

  /**
   * Plain ASM: a buffer for one container, and the rest of the budget for the area. A container
   * that is still in the buffer when a round begins is not read again.
   */
  static void asm(List<Chunk> recipe, Shelf shelf, long budgetBytes, Comparison out) {
    Division.Room room = Division.Room.of(budgetBytes);
    Map<ContainerId, Shelf.Loaded> buffer = new HashMap<>();
    for (List<Chunk> rest = recipe; !rest.isEmpty(); ) {
      int count =
          Division.of(rest, rest.size(), room, shelf.largestBytes(), Chunk::length, _ -> 0)
              .chunks();
      AssemblyArea area = new AssemblyArea(rest.subList(0, count));
      buffer.forEach(area::fill);
      for (ContainerId id : List.copyOf(area.slots.keySet())) {
        keepOnly(Set.of(), buffer);
        area.fill(id, buffer.computeIfAbsent(id, shelf::load));
      }
      out.accept(area.bytes);
      rest = recipe.subList(recipe.size() - rest.size() + count, recipe.size());
    }
    out.end();
  }

  /** DASM as the paper has it. Returns the mean fragmentation rate. */
  static double dasm(List<Chunk> recipe, Shelf shelf, long budgetBytes, Comparison out) {
    Division.Room room = Division.Room.of(budgetBytes);
    Map<ContainerId, Shelf.Loaded> cache = new HashMap<>();
    double rates = 0;
    int rounds = 0;
    for (List<Chunk> rest = recipe; !rest.isEmpty(); rounds++) {
      Set<ContainerId> counted = new HashSet<>();
      Division division =
          Division.of(
              rest,
              rest.size(),
              room,
              0,
              Chunk::length,
              chunk ->
                  counted.add(chunk.place().container())
                      ? shelf.size(chunk.place().container())
                      : 0);
      AssemblyArea area = new AssemblyArea(rest.subList(0, division.chunks()));
      keepOnly(area.slots.keySet(), cache);
      for (ContainerId id : List.copyOf(area.slots.keySet())) {
        area.fill(id, cache.computeIfAbsent(id, shelf::load));
      }
      out.accept(area.bytes);
      rates += Division.fragmentationRate(division.cacheBytes(), budgetBytes);
      rest = recipe.subList(recipe.size() - rest.size() + division.chunks(), recipe.size());
    }
    out.end();
    return rates / rounds;
  }

  private static void keepOnly(Set<ContainerId> needed, Map<ContainerId, Shelf.Loaded> cache) {
    for (ContainerId id : List.copyOf(cache.keySet())) {
      if (!needed.contains(id)) {
        Objects.requireNonNull(cache.remove(id)).drop();
      }
    }
  }

  private void fill(ContainerId id, Shelf.Loaded container) {
    for (Slot slot : slots.getOrDefault(id, List.of())) {
      bytes.put(slot.position, container.chunk(slot.chunk), 0, slot.chunk.length());
    }
    slots.remove(id);
  }
}
