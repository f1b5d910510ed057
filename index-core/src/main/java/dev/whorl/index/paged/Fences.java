package dev.whorl.index.paged;

import dev.whorl.index.checkpoint.StateReader;
import dev.whorl.index.checkpoint.StateWriter;
import java.util.Arrays;

/**
 * Pages of the table in the order of their hashes: the first hash of each, and its
 * <em>address</em>. An address is the page's number in the file, under the salt of its checksum.
 * Salts are drawn afresh for each merge, so an old page never passes for the one that replaced it.
 */
public final class Fences {
  private long[] hashes = new long[16];
  private long[] addresses = new long[16];
  private int size;

  public static int pageOf(long address) {
    return (int) address;
  }

  static int saltOf(long address) {
    return (int) (address >>> 32);
  }

  static long address(int page, int salt) {
    return ((long) salt << 32) | page;
  }

  public int size() {
    return size;
  }

  public long hash(int index) {
    return hashes[index];
  }

  public long address(int index) {
    return addresses[index];
  }

  /** The last page from {@code from} on that begins at or before a hash, or {@code from - 1}. */
  public int floor(int from, long hash) {
    int found = Arrays.binarySearch(hashes, from, size, hash);
    return found >= 0 ? found : -found - 2;
  }

  public void add(long hash, long address) {
    if (size == hashes.length) {
      hashes = Arrays.copyOf(hashes, size + size / 4);
      addresses = Arrays.copyOf(addresses, hashes.length);
    }
    hashes[size] = hash;
    addresses[size++] = address;
  }

  public void truncate(int newSize) {
    size = newSize;
  }

  public long memoryBytes() {
    return 2L * Long.BYTES * hashes.length;
  }

  /** Writes the pages from {@code from} on. */
  public void save(StateWriter out, int from) {
    out.putLong(size - from);
    for (int i = from; i < size; i++) {
      out.putLong(hashes[i]);
      out.putLong(addresses[i]);
    }
  }

  /** Reads what {@link #save} wrote, of a file of so many pages. */
  public void load(StateReader in, long filePages) {
    for (int left = in.getCount(2 * Long.BYTES); left > 0; left--) {
      long hash = in.getLong(TablePage.HASH_LIMIT - 1);
      long address = in.getLong();
      if (pageOf(address) < 1 || pageOf(address) >= filePages) {
        throw in.fault("names a page that the table lacks");
      }
      add(hash, address);
    }
  }
}
