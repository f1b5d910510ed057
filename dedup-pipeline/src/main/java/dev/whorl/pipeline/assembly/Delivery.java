package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.content.Content;
import dev.whorl.pipeline.parallel.Workers;
import dev.whorl.pipeline.storage.UnreachableException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Gives receivers the bytes of a round's steps, each as soon as it has arrived. */
final class Delivery {
  /** Long enough for few writes, and short enough to be still in the processor's cache. */
  private static final int PIECE_BYTES = 1 << 20;

  /** What one task takes of small contents. */
  private static final int BATCH_CONTENTS = 64;

  private final UnaryOperator<byte[]> singleChunks;

  /** The task that has the start of a content whose end is not planned yet. */
  private @Nullable Future<?> unfinished;

  /** See {@link Assembler#Assembler} for {@code singleChunks}. */
  Delivery(UnaryOperator<byte[]> singleChunks) {
    this.singleChunks = singleChunks;
  }

  /** Shares a round among workers. The parts of one content follow each other. */
  void start(Round round, Workers workers) {
    List<Step> steps = round.steps;
    int first = 0;
    int contents = 0;
    for (int i = 0; i < steps.size(); i++) {
      Step step = steps.get(i);
      boolean isEnd = step.run == null;
      if (i == steps.size() - 1
          || (isEnd
              && (++contents == BATCH_CONTENTS
                  || unfinished != null
                  || step.position - steps.get(first).position >= PIECE_BYTES))) {
        List<Step> batch = steps.subList(first, i + 1);
        Future<?> before = unfinished;
        Future<?> task =
            workers.submit(
                () -> {
                  if (before != null) {
                    Workers.await(before);
                  }
                  deliver(batch, round.area);
                  return true;
                });
        round.tasks.add(task);
        unfinished = isEnd ? null : task;
        first = i + 1;
        contents = 0;
      }
    }
  }

  /** Delivers steps on this thread. */
  void deliver(List<Step> steps, PagePool.Span area) {
    int start = steps.getFirst().position;
    int end = start;
    for (Step step : steps) {
      StorageException failure = step.request == null ? step.failure : fill(step, area);
      end = step.position + step.length();
      if (step.run == null || failure != null) {
        step.destination.give(area, start, step.position);
        step.destination.finish(failure);
        start = end;
      } else if (end - start >= PIECE_BYTES) {
        step.destination.give(area, start, end);
        start = end;
      }
    }
    steps.getLast().destination.give(area, start, end);
  }

  /** Waits until a step's bytes are in the area, or returns why they cannot be. */
  private @Nullable StorageException fill(Step step, PagePool.Span area) {
    Request request = Objects.requireNonNull(step.request);
    // Also for a content that has failed, or the round could end before an earlier one's read.
    Workers.await(request.arrival);
    if (request.failure == null) {
      if (step.source != null) {
        area.put(step.position, step.source, step.length());
      }
      return null;
    }
    return request.moved && !step.destination.hasFailed() && reread(request.run, step, area)
        ? null
        : request.failure;
  }

  /** A prune may have put each chunk of a run somewhere else. */
  private synchronized boolean reread(Run run, Step step, PagePool.Span area) {
    try {
      int position = step.position;
      for (int at = 0; at < run.entries.length; at += Content.ENTRY_BYTES) {
        byte[] chunk =
            singleChunks.apply(Arrays.copyOfRange(run.entries, at, at + Content.ENTRY_BYTES));
        area.put(position, chunk, 0, chunk.length);
        position += chunk.length;
      }
      return true;
    } catch (StorageException e) {
      UnreachableException.unlessFatal(e);
      return false;
    }
  }
}
