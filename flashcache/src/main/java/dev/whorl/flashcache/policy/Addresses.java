package dev.whorl.flashcache.policy;

import java.util.Arrays;

/**
 * The paper's source address index. An <i>entry</i> maps an address to a content, and is in a list.
 */
final class Addresses extends Table {
  final Lists lists = new Lists(Policy.LISTS, 0);
  private long[] addresses = {};
  private int[] contents = {};

  /** The content's {@linkplain Contents#life life} when the address was last asked for. */
  private byte[] lives = {};

  Addresses(int limit) {
    super(limit);
  }

  int find(long address) {
    int entry = first(address);
    while (entry != NONE && addresses[entry] != address) {
      entry = next(entry);
    }
    return entry;
  }

  int add(long address) {
    int entry = issue(address);
    addresses[entry] = address;
    contents[entry] = NONE;
    return entry;
  }

  /** NONE for a ghost of ARC. */
  int content(int entry) {
    return contents[entry];
  }

  void setContent(int entry, int content) {
    contents[entry] = content;
  }

  byte life(int entry) {
    return lives[entry];
  }

  void setLife(int entry, byte life) {
    lives[entry] = life;
  }

  @Override
  long keyOf(int entry) {
    return addresses[entry];
  }

  @Override
  void grow(int capacity) {
    lists.grow(capacity);
    addresses = Arrays.copyOf(addresses, capacity);
    contents = Arrays.copyOf(contents, capacity);
    lives = Arrays.copyOf(lives, capacity);
  }
}
