package dev.whorl.volume.order;

import dev.whorl.volume.table.BlockMap;
import dev.whorl.volume.table.Fingerprints;
import dev.whorl.volume.table.NewBlocks;
import dev.whorl.volume.table.Tables;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The fingerprint inserts and decrements that no client waits for. They are noted under the tables'
 * lock, and carried out in batches, after a commit has made what they depend on durable.
 */
public final class Delayed {
  /** The steps of settling a batch. */
  public enum Step {
    COMMIT,
    /** Before the decrements, so that no block is freed while its fingerprint is on its way. */
    ADD_FINGERPRINTS,
    DECREMENT;

    /** The only safe order. The crash tests show what others do. */
    public static final List<Step> ORDER = List.of(values());
  }

  /** How many decrements are made under one hold of the lock. */
  private static final int STRIDE = 256;

  private static final class Batch {
    final NewBlocks fingerprints = new NewBlocks();
    long[] decrements = new long[16];
    int decrementCount;

    /** How many of the decrements have been made. */
    int done;
  }

  private final Tables tables;
  private final Committer committer;
  private final Fingerprints index;
  private final List<Step> order;
  private Batch filling = new Batch();

  /** It stays here if settling fails. */
  private @Nullable Batch settling;

  public Delayed(Tables tables, Committer committer, Fingerprints index, List<Step> order) {
    this.tables = tables;
    this.committer = committer;
    this.index = index;
    this.order = order;
  }

  public void addFingerprint(byte[] keys, int number, long block) {
    filling.fingerprints.put(keys, number, block);
  }

  /** The block of a fingerprint that may not be in the index yet, or 0. */
  public long find(byte[] keys, int number) {
    long block = filling.fingerprints.get(keys, number);
    return block != 0 || settling == null ? block : settling.fingerprints.get(keys, number);
  }

  /** Lowers a block's count later. A hole has none. */
  public void decrement(long block) {
    if (block != BlockMap.HOLE) {
      if (filling.decrementCount == filling.decrements.length) {
        filling.decrements = Arrays.copyOf(filling.decrements, 2 * filling.decrementCount);
      }
      filling.decrements[filling.decrementCount++] = block;
    }
  }

  public int decrements() {
    return filling.decrementCount
        + (settling == null ? 0 : settling.decrementCount - settling.done);
  }

  /** The length of the longer list in the batch that is filling. */
  public int backlog() {
    return Math.max(filling.decrementCount, filling.fingerprints.size());
  }

  /** Settles if the backlog is still that long when its turn comes. Call it without the lock. */
  public synchronized void settleFrom(int backlog) {
    if (settling != null) {
      settle(settling);
    }
    Batch batch;
    synchronized (tables) {
      if (backlog() < backlog) {
        return;
      }
      batch = filling;
      settling = batch;
      filling = new Batch();
    }
    Arrays.sort(batch.decrements, 0, batch.decrementCount);
    settle(batch);
  }

  /** Commits, and carries out all that was noted. Call it without the lock. */
  public void settle() {
    settleFrom(0);
  }

  private void settle(Batch batch) {
    for (Step step : order) {
      switch (step) {
        case COMMIT -> committer.commit();
        case ADD_FINGERPRINTS -> addFingerprints(batch);
        case DECREMENT -> lowerCounts(batch);
      }
    }
    synchronized (tables) {
      settling = null;
    }
  }

  /** Once counts have been lowered, an earlier try has done this, and its blocks may be gone. */
  private void addFingerprints(Batch batch) {
    if (batch.fingerprints.size() > 0 && batch.done == 0) {
      index.add(batch.fingerprints);
    }
  }

  private void lowerCounts(Batch batch) {
    while (batch.done < batch.decrementCount) {
      synchronized (tables) {
        for (int end = Math.min(batch.done + STRIDE, batch.decrementCount);
            batch.done < end;
            batch.done++) {
          tables.counts.lower(batch.decrements[batch.done]);
        }
      }
      committer.relieve();
    }
  }
}
