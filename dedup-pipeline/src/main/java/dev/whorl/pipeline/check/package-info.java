/** Finds damage in a repository, and names the snapshots and files that are lost through it. */
@NullMarked
package dev.whorl.pipeline.check;

import org.jspecify.annotations.NullMarked;
