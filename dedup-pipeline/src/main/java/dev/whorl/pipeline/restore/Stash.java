package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.fs.Folder;
import dev.whorl.pipeline.fs.Linux;
import dev.whorl.pipeline.fs.Pinned;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A temporary folder in the target, where each restored file with several names has one more: its
 * {@linkplain LinkKeys key}. Its later names are linked from there. So hard links cost no memory,
 * and it does not matter how deep the first name lies or how closed its folder has become.
 */
final class Stash implements AutoCloseable {
  private static final int OWNER_ONLY = 0700;

  /** The place of one file in the stash. */
  record Slot(Stash stash, String key) {
    private byte[] name() {
      return key.getBytes(StandardCharsets.US_ASCII);
    }

    /** The file, if it has been restored. */
    @Nullable Status status() throws SystemException {
      return stash.folder.statusIfPresent(name());
    }

    /** Takes the file that was just put in its place, unless another has taken that name since. */
    void fill(Placement place, Status file) throws SystemException {
      if (stash.folder.createHardLink(name(), place.folder(), place.name())
          && !stash.folder.statusOf(name()).isSameFile(file)) {
        stash.folder.delete(name());
      }
    }

    /** Gives the file a further name, in place of what has it now. */
    void linkTo(Placement place) throws SystemException {
      Folder into = place.folder();
      try {
        if (!into.createHardLink(place.name(), stash.folder, name())) {
          byte[] temporary =
              Temporaries.make(fresh -> into.createHardLink(fresh, stash.folder, name()));
          place.rename(temporary);
          // A rename does nothing if both names are of one file already.
          Temporaries.discard(into, temporary);
        }
      } catch (SystemException e) {
        if (!e.is(SystemException.EMLINK)) {
          throw e;
        }
        // The stash's own name is the one too many.
        stash.folder.move(name(), into, place.name());
      }
    }
  }

  private final Folder parent;
  private final byte[] name;
  private final Folder folder;

  private Stash(Folder parent, byte[] name, Folder folder) {
    this.parent = parent;
    this.name = name;
    this.folder = folder;
  }

  /** Makes a stash in a folder that stays open for as long. */
  static Stash create(Folder parent) throws SystemException {
    byte[] name = Temporaries.make(temporary -> parent.createFolder(temporary, OWNER_ONLY));
    Stash stash = new Stash(parent, name, parent.enter(name));
    try (Pinned pinned = stash.folder.pin()) {
      // Whoever else could write to it would choose what the later names get.
      if (pinned.status().userId() != Linux.userId()) {
        throw new SystemException(SystemException.EPERM);
      }
      pinned.setMode(OWNER_ONLY);
      return stash;
    } catch (SystemException e) {
      stash.close();
      throw e;
    }
  }

  Slot slot(byte[] key) {
    return new Slot(this, HexFormat.of().formatHex(key));
  }

  static boolean isKey(byte[] name) {
    return name.length == 2 * LinkKeys.BYTES
        && IntStream.range(0, name.length).allMatch(at -> HexFormat.isHexDigit(name[at]));
  }

  @Override
  public void close() {
    folder.close();
    Temporaries.discard(parent, name);
  }
}
