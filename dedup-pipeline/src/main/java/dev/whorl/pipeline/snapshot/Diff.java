package dev.whorl.pipeline.snapshot;

import dev.whorl.pipeline.Change;
import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.tree.Tree;
import java.util.function.Consumer;

public final class Diff {
  private Diff() {}

  public static Outcome run(
      ContentStore store, Tree from, Tree to, Consumer<? super Change> action) {
    throw new UnsupportedOperationException();
  }
}
