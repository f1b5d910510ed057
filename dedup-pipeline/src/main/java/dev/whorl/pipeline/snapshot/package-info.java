/** Snapshots: the small roots from which all else in a repository is reached. */
@NullMarked
package dev.whorl.pipeline.snapshot;

import org.jspecify.annotations.NullMarked;
