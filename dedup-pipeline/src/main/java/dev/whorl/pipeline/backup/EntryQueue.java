package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import dev.whorl.pipeline.tree.Tree;
import dev.whorl.pipeline.tree.TreeWriter;
import dev.whorl.pipeline.write.ContentWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Holds the steps of a walk until the content that they name is done, and then writes the tree. */
public final class EntryQueue {
  /** Over 16,000 plain steps, which is more than a writer keeps undone. */
  private static final int MAX_BYTES = 8 << 20;

  private record Step(ContentWriter.@Nullable Pending awaited, int bytes, Runnable write) {}

  private final TreeWriter tree;
  private final Deque<Step> steps = new ArrayDeque<>();
  private long heldBytes;

  public EntryQueue(ContentWriter writer) {
    tree = new TreeWriter(writer);
  }

  /** About how much memory an entry with these attributes takes. */
  static int weigh(List<Attribute> attributes) {
    int bytes = 512;
    for (Attribute attribute : attributes) {
      bytes += 64 + attribute.name().length + attribute.value().length;
    }
    return bytes;
  }

  public void enter(byte[] name, Status status, List<Attribute> attributes) {
    queue(
        new Step(
            null,
            weigh(attributes),
            () -> tree.enter(Entry.of(name, status, Content.EMPTY).withAttributes(attributes))));
  }

  public void leave() {
    queue(new Step(null, 0, tree::leave));
  }

  public void add(Entry entry) {
    queue(
        new Step(
            null, weigh(entry.attributes()) + entry.linkTarget().length, () -> tree.add(entry)));
  }

  public void add(byte[] name, ReadFile file) {
    queue(
        new Step(
            file.content(),
            weigh(file.attributes()),
            () ->
                tree.add(
                    Entry.file(name, file.status(), file.content().get(), file.holes())
                        .withAttributes(file.attributes()))));
  }

  public Tree finish() {
    while (!steps.isEmpty()) {
      steps.removeFirst().write.run();
    }
    return tree.finish();
  }

  private void queue(Step step) {
    steps.addLast(step);
    heldBytes += step.bytes;
    while (!steps.isEmpty()) {
      Step first = steps.getFirst();
      if (first.awaited != null && !first.awaited.isDone() && heldBytes <= MAX_BYTES) {
        return;
      }
      heldBytes -= first.bytes;
      steps.removeFirst().write.run();
    }
  }
}
