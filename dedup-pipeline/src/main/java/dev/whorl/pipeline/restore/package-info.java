/**
 * Writes a snapshot's files. One thread walks the tree, makes the folders and takes verified bytes
 * from the reader. It writes large files itself, and hands small ones to other threads in batches,
 * because creating a file costs more than filling it.
 *
 * <p>Every step is relative to an open folder under the target and takes one plain name. Nothing
 * that exists is opened for writing, and no link is followed. All that is made, but for folders,
 * gets its name last.
 */
@NullMarked
package dev.whorl.pipeline.restore;

import org.jspecify.annotations.NullMarked;
