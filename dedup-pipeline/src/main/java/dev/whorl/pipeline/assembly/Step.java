package dev.whorl.pipeline.assembly;

import dev.whorl.device.StorageException;
import org.jspecify.annotations.Nullable;

/** One use of a run, or without one the end of a content. */
final class Step {
  final Destination destination;
  final @Nullable Run run;

  /** Where in its round's area it lies. */
  int position;

  /** The request that brings its run, in this round or an earlier one. */
  @Nullable Request request;

  /** The use of the same request before this one. */
  @Nullable Step earlier;

  /** Where to copy it from once the request has arrived, if that is an earlier round's. */
  PagePool.@Nullable Span source;

  /** At the end of a content, what kept the rest of its recipe from being read. */
  @Nullable StorageException failure;

  Step(Destination destination, @Nullable Run run) {
    this.destination = destination;
    this.run = run;
  }

  int length() {
    return run == null ? 0 : run.length;
  }
}
