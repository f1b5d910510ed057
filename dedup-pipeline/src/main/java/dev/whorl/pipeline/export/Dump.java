package dev.whorl.pipeline.export;

import dev.whorl.pipeline.Outcome;
import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.content.ContentStore;
import dev.whorl.pipeline.tree.Tree;
import java.io.OutputStream;

public final class Dump {
  private Dump() {}

  public static Outcome run(ContentStore store, Tree tree, RawPath path, OutputStream out) {
    throw new UnsupportedOperationException();
  }
}
