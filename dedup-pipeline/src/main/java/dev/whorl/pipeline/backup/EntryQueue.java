package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.content.ContentWriter;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Holds the steps of a walk until the content that they name is done, and then writes the tree. */
final class EntryQueue {
  /** More than a writer keeps undone, so only a long run of steps without content fills it. */
  private static final int MAX_STEPS = 16_384;

  private record Step(ContentWriter.@Nullable Pending awaited, Runnable write) {}

  private final TreeWriter tree;
  private final Deque<Step> steps = new ArrayDeque<>();

  EntryQueue(ContentWriter writer) {
    tree = new TreeWriter(writer);
  }

  void enter(byte[] name, Status status) {
    queue(new Step(null, () -> tree.enter(name, status)));
  }

  void leave() {
    queue(new Step(null, tree::leave));
  }

  void add(Entry entry) {
    queue(new Step(null, () -> tree.add(entry)));
  }

  void addFile(byte[] name, Status status, ContentWriter.Pending content) {
    queue(new Step(content, () -> tree.add(Entry.of(name, status, content.get()))));
  }

  Tree finish() {
    while (!steps.isEmpty()) {
      steps.removeFirst().write.run();
    }
    return tree.finish();
  }

  private void queue(Step step) {
    steps.addLast(step);
    while (!steps.isEmpty()) {
      ContentWriter.Pending awaited = steps.getFirst().awaited;
      if (awaited != null && !awaited.isDone() && steps.size() <= MAX_STEPS) {
        return;
      }
      steps.removeFirst().write.run();
    }
  }
}
