package dev.whorl.bench.stream;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Makes twenty generations, each a copy of the last with 4% of its chunks touched: 2% overwritten,
 * 0.75% inserted, 0.75% deleted and 0.5% moved. An edit covers 8 chunks on average, geometrically
 * distributed. Four edits in five fall in the hot tenth of the data, which is every tenth stretch
 * of 4,096 chunks. New chunks lie apart from their neighbours in an index's log, so runs of
 * duplicates get shorter with every generation.
 */
public final class GeneratedStream {
  public static final int GENERATIONS = 20;
  public static final int DEFAULT_LENGTH = 10_000_000;
  public static final long DEFAULT_SEED = 1;

  private static final int MIN_LENGTH = 1_000;
  private static final int MAX_LENGTH = 1_000_000_000;
  private static final double TOUCHED = 0.04;
  private static final double MEAN_EDIT = 8;
  private static final int STRETCH = 4096;
  private static final int HOT_EVERY = 10;
  private static final double HOT_EDITS = 0.8;
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final SplittableRandom random;
  private int[] numbers;
  private int length;
  private int distinct;

  private GeneratedStream(long seed, int room) {
    random = new SplittableRandom(seed);
    numbers = new int[room];
  }

  /** A stream of about {@code length} fingerprints, of which about 7.5% are distinct. */
  public static BackupStream of(long seed, int length) {
    if (length < MIN_LENGTH || length > MAX_LENGTH) {
      throw new IllegalArgumentException(
          "a generated stream has "
              + MIN_LENGTH
              + " to "
              + MAX_LENGTH
              + " fingerprints, not "
              + length);
    }
    GeneratedStream maker = new GeneratedStream(seed, length + length / 50);
    int[] ends = new int[GENERATIONS];
    maker.fresh(length / GENERATIONS);
    ends[0] = maker.length;
    for (int generation = 1; generation < GENERATIONS; generation++) {
      maker.edit(generation == 1 ? 0 : ends[generation - 2], ends[generation - 1]);
      ends[generation] = maker.length;
    }
    long base = mix(seed);
    return new BackupStream(
        "generated",
        maker.numbers,
        ends,
        (number, into, offset) -> {
          for (int word = 0; word < 4; word++) {
            LONG.set(into, offset + word * Long.BYTES, mix(base + 4L * number + word));
          }
        });
  }

  /** Appends an edited copy of the generation between two positions. */
  private void edit(int from, int to) {
    int[] places = new int[(int) Math.ceil((to - from) * TOUCHED / MEAN_EDIT)];
    Arrays.setAll(places, _ -> from + place(to - from));
    Arrays.sort(places);
    // A move takes its chunks out at one place and puts them in at another, earlier or later.
    List<int[]> arrivals = new ArrayList<>();
    List<int[]> edits = new ArrayList<>();
    int free = from;
    for (int place : places) {
      int at = Math.max(place, free);
      int size = Math.min(to - at, editSize());
      int kind = random.nextInt(16);
      int removed = kind >= 8 && kind < 11 ? 0 : size;
      edits.add(new int[] {at, removed, kind < 11 ? size : 0});
      if (kind >= 14) {
        arrivals.add(new int[] {from + random.nextInt(to - from), at, size});
      }
      free = at + removed;
    }
    edits.add(new int[] {to, 0, 0});
    arrivals.sort(Comparator.comparingInt(arrival -> arrival[0]));
    int next = from;
    int arrived = 0;
    for (int[] edit : edits) {
      for (; arrived < arrivals.size() && arrivals.get(arrived)[0] <= edit[0]; arrived++) {
        int[] arrival = arrivals.get(arrived);
        int until = Math.max(next, arrival[0]);
        copy(next, until - next);
        copy(arrival[1], arrival[2]);
        next = until;
      }
      copy(next, edit[0] - next);
      fresh(edit[2]);
      next = edit[0] + edit[1];
    }
  }

  private int place(int size) {
    int place = random.nextInt(size);
    if (random.nextDouble() >= HOT_EDITS) {
      return place;
    }
    int hotStart = place - place % (STRETCH * HOT_EVERY);
    return hotStart + random.nextInt(Math.min(STRETCH, size - hotStart));
  }

  private int editSize() {
    return 1 + (int) (Math.log1p(-random.nextDouble()) / Math.log1p(-1 / MEAN_EDIT));
  }

  private void fresh(int count) {
    makeRoom(count);
    for (int i = 0; i < count; i++) {
      numbers[length++] = distinct++;
    }
  }

  private void copy(int from, int count) {
    makeRoom(count);
    System.arraycopy(numbers, from, numbers, length, count);
    length += count;
  }

  private void makeRoom(int count) {
    if (length + count > numbers.length) {
      numbers = Arrays.copyOf(numbers, length + count + length / 8);
    }
  }

  /** SplitMix64, a bijection, so that no two numbers share a fingerprint. */
  private static long mix(long counter) {
    long z = counter * 0x9e3779b97f4a7c15L;
    z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
