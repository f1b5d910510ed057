package dev.whorl.pmindex;

import dev.whorl.index.Store;
import dev.whorl.index.contract.CrashContract;
import java.util.Set;

class PmCrashTest extends CrashContract {
  /** One shard splits, and after a checkpoint its halves do, into the extent that it left. */
  static final int KEYS = Slots.SHARD_SLOTS * 7 / 4;

  static final Set<String> STEPS =
      Set.of(
          "ShardSplitter.split",
          "ShardFile.save",
          "RecordFile$Builder.add",
          "RecordFile$Builder.install");

  @Override
  public Store store() {
    return Store.PM;
  }

  @Override
  public int keysToGrow() {
    return KEYS;
  }

  @Override
  public Set<String> stepsOfTheTable() {
    return STEPS;
  }
}
