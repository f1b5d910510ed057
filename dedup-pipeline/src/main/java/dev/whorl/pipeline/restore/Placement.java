package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Entry;
import org.jspecify.annotations.Nullable;

/**
 * An entry that is not a folder, and where it goes.
 *
 * @param slot null unless it has several names
 */
record Placement(TargetFolder parent, Entry entry, Trail trail, Stash.@Nullable Slot slot) {
  Folder folder() {
    return parent.folder();
  }

  byte[] name() {
    return entry.name();
  }

  /** As {@link TargetFolder#claim}, for its name. */
  boolean claim(FoldedNames.Step step) throws SystemException {
    return parent.claim(name(), trail, step);
  }

  /** Gives its name to what has a temporary one, or takes that away. */
  void rename(byte[] temporary) throws SystemException {
    try {
      folder().rename(temporary, name());
    } catch (SystemException e) {
      Temporaries.discard(folder(), temporary);
      throw e;
    }
  }

  /** Lets later names link to {@code file}, which has this name now. */
  void share(Status file, Tally tally) {
    try {
      if (slot != null) {
        slot.fill(this, file);
      }
    } catch (SystemException e) {
      tally.failed("keep the hard links of", trail, e);
    }
  }
}
