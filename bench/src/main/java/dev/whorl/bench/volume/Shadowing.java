package dev.whorl.bench.volume;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * Metadata as Dmdedup keeps it: copy-on-write B-trees for the map and the fingerprints, and pages
 * of counts. A transaction writes each node that it changed once, with the path to it, and a
 * superblock. It keeps the real trees of keys, but only counts its writes.
 */
final class Shadowing extends Sink {
  /** Keys of 8 bytes, with values of 8; and for fingerprints of 24. */
  private static final int MAP_ENTRIES = 252;

  private static final int HASH_ENTRIES = 126;

  /** Two bits each. */
  private static final int COUNTS_PER_PAGE = 16_320;

  /** The 64 MiB that the volume has. */
  private static final int MAX_CHANGED_PAGES = 16 << 10;

  private final Set<Object> changed = new HashSet<>();
  private final Tree map = new Tree(MAP_ENTRIES);
  private final Tree hashes = new Tree(HASH_ENTRIES);
  private final Map<Long, Long> blockOfContent = new HashMap<>();
  private final Map<Long, Long> blockOfAddress = new HashMap<>();
  private final int requestsPerTransaction;
  private int requests;
  private long pages;

  /** A transaction ends at a flush, when memory is full, and after so many requests. */
  Shadowing(int requestsPerTransaction) {
    this.requestsPerTransaction = requestsPerTransaction;
  }

  /** The nodes of each level, from the leaves up, by their lowest key. */
  private final class Tree {
    private final List<TreeMap<Long, TreeSet<Long>>> levels = new ArrayList<>();
    private final int leafEntries;

    Tree(int leafEntries) {
      this.leafEntries = leafEntries;
    }

    private record Node(Tree tree, int level, long lowest) {}

    void put(long key) {
      insert(0, key);
      for (int level = 0; level < levels.size(); level++) {
        changed.add(new Node(this, level, levels.get(level).floorKey(key)));
      }
    }

    private void insert(int level, long key) {
      if (level == levels.size()) {
        levels.add(new TreeMap<>(Map.of(Long.MIN_VALUE, new TreeSet<>(Set.of(Long.MIN_VALUE)))));
      }
      Map.Entry<Long, TreeSet<Long>> node = levels.get(level).floorEntry(key);
      TreeSet<Long> keys = node.getValue();
      if (keys.add(key) && keys.size() > (level == 0 ? leafEntries : MAP_ENTRIES)) {
        long middle = List.copyOf(keys).get(keys.size() / 2);
        levels.get(level).put(middle, new TreeSet<>(keys.tailSet(middle)));
        keys.tailSet(middle).clear();
        changed.add(new Node(this, level, node.getKey()));
        changed.add(new Node(this, level, middle));
        insert(level + 1, middle);
      }
    }
  }

  @Override
  protected synchronized void writeBlocks(long first, ByteBuffer from) {
    for (int i = 0; i < blocksIn(from); i++) {
      long content = contentOf(block(from, i));
      Long block = blockOfContent.get(content);
      if (block == null) {
        block = (long) blockOfContent.size();
        blockOfContent.put(content, block);
        hashes.put(content);
        pages++;
      }
      Long old = blockOfAddress.put(first + i, block);
      if (!block.equals(old)) {
        map.put(first + i);
        changed.add(block / COUNTS_PER_PAGE);
        changed.add(Objects.requireNonNullElse(old, block) / COUNTS_PER_PAGE);
      }
    }
    if (++requests >= requestsPerTransaction || changed.size() >= MAX_CHANGED_PAGES) {
      flushBlocks();
    }
  }

  @Override
  protected synchronized void flushBlocks() {
    pages += changed.isEmpty() ? 0 : changed.size() + 1;
    changed.clear();
    requests = 0;
  }

  @Override
  synchronized long deviceBytes() {
    flushBlocks();
    return pages * BLOCK_BYTES;
  }
}
