package dev.whorl.index.contract;

import static dev.whorl.index.FingerprintIndex.ABSENT;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Searches for an order of one key's operations that respects real time, and in which each finds
 * what the one before left. This is Wing and Gong's search, which here remembers the states that it
 * has tried.
 */
final class Linearizability {
  private record State(BitSet done, long value) {}

  private Linearizability() {}

  /** Whether there is such an order, for a key that is absent at first. */
  static boolean holds(List<Operation> history) {
    List<Operation> all =
        history.stream().sorted(Comparator.comparingLong(Operation::start)).toList();
    Set<State> tried = new HashSet<>();
    Deque<State> open = new ArrayDeque<>(List.of(new State(new BitSet(), ABSENT)));
    while (!open.isEmpty()) {
      State state = open.pop();
      if (state.done.nextClearBit(0) == all.size()) {
        return true;
      }
      for (int next : candidates(all, state)) {
        BitSet done = (BitSet) state.done.clone();
        done.set(next);
        State successor =
            new State(done, all.get(next).isRead() ? state.value : all.get(next).after());
        if (tried.add(successor)) {
          open.push(successor);
        }
      }
    }
    return false;
  }

  /** The operations that may come next, the most urgent one last. */
  private static List<Integer> candidates(List<Operation> all, State state) {
    List<Integer> found = new ArrayList<>();
    long firstEnd = Long.MAX_VALUE;
    for (int i = state.done.nextClearBit(0);
        i < all.size() && all.get(i).start() < firstEnd;
        i = state.done.nextClearBit(i + 1)) {
      Operation operation = all.get(i);
      firstEnd = Math.min(firstEnd, operation.end());
      if (operation.canFind(state.value)) {
        if (operation.isRead()) {
          // Taking a read at once rules out no order, and spares the search a branch.
          return List.of(i);
        }
        found.add(i);
      }
    }
    found.sort(Comparator.comparingLong(i -> -all.get(i).end()));
    return found;
  }
}
