package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RestoreResult.Privilege;
import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Pinned;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.tree.Entry;

/** Makes links, pipes and device nodes. */
final class Nodes {
  private Nodes() {}

  static void restore(Placement place, Tally tally) throws SystemException {
    Folder folder = place.folder();
    Entry entry = place.entry();
    byte[] temporary;
    try {
      temporary =
          Temporaries.make(
              name ->
                  entry.type() == FileType.SYMLINK
                      ? folder.createLink(name, entry.linkTarget())
                      : folder.createNode(name, entry.type(), entry.status().node()));
    } catch (SystemException e) {
      if (!e.is(SystemException.EPERM)
          || (entry.type() != FileType.CHARACTER_DEVICE && entry.type() != FileType.BLOCK_DEVICE)) {
        throw e;
      }
      tally.refused(Privilege.DEVICE_NODE, "make the device node", place.trail(), e);
      return;
    }
    Status found;
    try (Pinned node = folder.pin(temporary)) {
      found = node.status();
      // Whoever may write to the folder could have put a hard link to any file under this name.
      if (found.type() != entry.type() || found.links() > 1) {
        tally.unwritable("restore", place.trail(), "another process has replaced it");
        return;
      }
      Metadata.apply(node, found, place.parent().originOfNew(), entry, place.trail(), tally);
    } catch (SystemException e) {
      Temporaries.discard(folder, temporary);
      throw e;
    }
    boolean named = false;
    try {
      named = place.claim(() -> folder.rename(temporary, place.name()));
    } finally {
      if (!named) {
        Temporaries.discard(folder, temporary);
      }
    }
    if (named) {
      place.share(found, tally);
      tally.restoredFile(entry, 0);
    }
  }
}
