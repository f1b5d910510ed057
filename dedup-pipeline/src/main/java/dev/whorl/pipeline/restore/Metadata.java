package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.RestoreResult.Privilege;
import dev.whorl.pipeline.fs.Descriptor;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Entry;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gives a file its owner, extended attributes, mode and time, in the only order in which they all
 * hold. A new owner clears the setuid bit and the capabilities; attributes of the user need a file
 * that may be written, which an ACL or the mode can end. What fails is told to the tally, and the
 * rest is still set. So is what the file system accepts and then does not keep.
 */
final class Metadata {
  /** What a file may carry that is not the snapshot's. */
  enum Origin {
    NEW,
    /** New, in a folder with a default ACL. */
    HEIR,
    EXISTING
  }

  private static final int SETUID = 04000;
  private static final int SETGID = 02000;
  private static final int READ_WRITE = 0600;
  private static final int KEEP = -1;

  /** FAT's step, which is the coarsest. */
  private static final Duration MAX_ROUNDING = Duration.ofSeconds(2);

  private final Descriptor file;
  private final Entry entry;
  private final Status wanted;
  private final Trail trail;
  private final Tally tally;
  private int mode;

  /** Whether a step may have changed the file's mode since it was looked at. */
  private boolean disturbed;

  // What the file system has accepted, or what needed no change.
  private boolean ownerSet = true;
  private boolean modeSet = true;
  private boolean timeSet = true;

  private Metadata(Descriptor file, Entry entry, Trail trail, Tally tally) {
    this.file = file;
    this.entry = entry;
    this.trail = trail;
    this.tally = tally;
    wanted = entry.status();
    mode = wanted.mode();
  }

  /** As {@link #set}, and then {@link #verify}. */
  static void apply(
      Descriptor file, Status found, Origin origin, Entry entry, Trail trail, Tally tally)
      throws SystemException {
    set(file, found, origin, entry, trail, tally).verify(file.status());
  }

  /**
   * Sets all that differs from {@code found}: most files are born with the right owner and mode.
   */
  static Metadata set(
      Descriptor file, Status found, Origin origin, Entry entry, Trail trail, Tally tally) {
    Metadata steps = new Metadata(file, entry, trail, tally);
    steps.setOwner(found);
    steps.setAttributes(found, origin);
    steps.setModeAndTime(found);
    return steps;
  }

  /** Reports what was set without an error, but is not in the file's status afterwards. */
  void verify(Status kept) {
    if (ownerSet && (kept.userId() != wanted.userId() || kept.groupId() != wanted.groupId())) {
      tally.altered("changed the owner", trail, ownerOf(wanted), ownerOf(kept));
    }
    if (modeSet && entry.type() != FileType.SYMLINK && kept.mode() != mode) {
      tally.altered(
          "changed the mode",
          trail,
          Integer.toOctalString(mode),
          Integer.toOctalString(kept.mode()));
    }
    if (timeSet && !kept.modified().equals(wanted.modified())) {
      Instant saved = wanted.modified().toInstant();
      Instant stored = kept.modified().toInstant();
      // Apart, so that a thousand rounded times do not hide one that is out of range.
      boolean isRounded = saved.until(stored).abs().compareTo(MAX_ROUNDING) < 0;
      tally.altered(
          isRounded ? "rounded the time" : "changed the time",
          trail,
          saved.toString(),
          stored.toString());
    }
  }

  private static String ownerOf(Status status) {
    return Integer.toUnsignedString(status.userId())
        + ":"
        + Integer.toUnsignedString(status.groupId());
  }

  /** Whether {@link #apply} would change nothing. */
  static boolean isApplied(Descriptor file, Status found, Entry entry) throws SystemException {
    if (!hasOwnerAndMode(found, entry.status())
        || !found.modified().equals(entry.status().modified())) {
      return false;
    }
    for (Attribute attribute : entry.attributes()) {
      if (!file.hasAttribute(attribute.name(), attribute.value())) {
        return false;
      }
    }
    return strangers(file, entry).isEmpty();
  }

  static boolean hasOwnerAndMode(Status found, Status wanted) {
    return found.userId() == wanted.userId()
        && found.groupId() == wanted.groupId()
        && found.mode() == wanted.mode();
  }

  /**
   * A program must not come to run as someone else than it did, so it loses the bit for an owner
   * that it cannot have.
   */
  private void setOwner(Status found) {
    boolean user = found.userId() != wanted.userId();
    boolean group = found.groupId() != wanted.groupId();
    if (!user && !group) {
      return;
    }
    disturbed = true;
    SystemException refusal = tryOwner(wanted.userId(), wanted.groupId());
    if (refusal != null) {
      ownerSet = false;
      tally.refused(Privilege.OWNER, "set the owner of", trail, refusal);
      group = group && (!user || tryOwner(KEEP, wanted.groupId()) != null);
    }
    // The kernel takes the greatest number as a wish to keep the owner, and reports success.
    if (user && (refusal != null || wanted.userId() == KEEP)) {
      mode &= ~SETUID;
    }
    if (group && (refusal != null || wanted.groupId() == KEEP)) {
      mode &= ~SETGID;
    }
  }

  private @Nullable SystemException tryOwner(int userId, int groupId) {
    try {
      file.setOwner(userId, groupId);
      return null;
    } catch (SystemException e) {
      return e;
    }
  }

  private void setAttributes(Status found, Origin origin) {
    SystemException refusal = null;
    try {
      List<byte[]> unwanted =
          switch (origin) {
            case NEW -> List.of();
            case HEIR -> entry.type() == FileType.SYMLINK ? List.of() : List.of(Acl.ACCESS);
            case EXISTING -> strangers(file, entry);
          };
      if (unwanted.isEmpty() && entry.attributes().isEmpty()) {
        return;
      }
      disturbed = true;
      if ((found.mode() & READ_WRITE) != READ_WRITE
          && (entry.type() == FileType.FILE || entry.type() == FileType.FOLDER)) {
        file.setMode((found.mode() & 0777) | READ_WRITE);
      }
      for (byte[] name : unwanted) {
        file.removeAttribute(name);
      }
    } catch (SystemException e) {
      refusal = e;
    }
    AttributeCheck check = new AttributeCheck(file, trail, tally);
    for (Attribute attribute : aclLast(entry.attributes())) {
      try {
        file.setAttribute(attribute.name(), attribute.value());
        // At once, since the ACL or the mode may end the right to read it.
        if (check.findsMissing(attribute) && Acl.isAccess(attribute.name())) {
          mode = Acl.modeWithout(attribute.value(), mode);
        }
      } catch (SystemException e) {
        // A lack of privilege is no problem, and must not hide one.
        refusal = refusal == null || Tally.isDenial(refusal) ? e : refusal;
        mode = Acl.isAccess(attribute.name()) ? Acl.modeWithout(attribute.value(), mode) : mode;
      }
    }
    if (refusal != null) {
      tally.refused(Privilege.ATTRIBUTE, "set the extended attributes or ACL of", trail, refusal);
    }
  }

  private static List<Attribute> aclLast(List<Attribute> attributes) {
    return attributes.stream()
        .sorted(Comparator.comparing(attribute -> Acl.isAccess(attribute.name())))
        .toList();
  }

  /**
   * The attributes that a file has and its entry lacks, but for the labels that the system gives to
   * every file.
   */
  private static List<byte[]> strangers(Descriptor file, Entry entry) throws SystemException {
    Set<ByteBuffer> known = new HashSet<>();
    entry.attributes().forEach(attribute -> known.add(ByteBuffer.wrap(attribute.name())));
    return file.attributeNames().stream()
        .filter(name -> !known.contains(ByteBuffer.wrap(name)) && !isLabel(name))
        .toList();
  }

  private static boolean isLabel(byte[] name) {
    String text = new String(name, StandardCharsets.ISO_8859_1);
    return !text.startsWith("user.")
        && !text.startsWith("trusted.")
        && !text.equals("security.capability")
        && !Acl.isAccess(name)
        && !Acl.isDefault(name);
  }

  private void setModeAndTime(Status found) {
    try {
      if (entry.type() != FileType.SYMLINK && (disturbed || mode != found.mode())) {
        file.setMode(mode);
      }
    } catch (SystemException e) {
      modeSet = false;
      tally.failed("set the mode of", trail, e);
    }
    try {
      file.setModified(wanted.modified());
    } catch (SystemException e) {
      timeSet = false;
      tally.failed("set the time of", trail, e);
    }
  }
}
