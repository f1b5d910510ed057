package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.RawPath;
import dev.whorl.pipeline.fs.Descriptor;
import dev.whorl.pipeline.fs.SystemException;
import dev.whorl.pipeline.fs.Trail;
import dev.whorl.pipeline.tree.Attribute;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads back the extended attributes that one file has accepted, and reports those not kept. */
final class AttributeCheck {
  private static final byte[] SELINUX = "security.selinux".getBytes(StandardCharsets.US_ASCII);

  private final Descriptor file;
  private final Trail trail;
  private final Tally tally;

  /** The tally counts files, so each kind of change is told once. */
  private final Set<String> told = new HashSet<>();

  AttributeCheck(Descriptor file, Trail trail, Tally tally) {
    this.file = file;
    this.trail = trail;
    this.tally = tally;
  }

  /** Reports any difference, and returns whether the file is known to lack the attribute. */
  boolean findsMissing(Attribute wanted) {
    byte[] kept;
    try {
      kept = file.attribute(wanted.name());
    } catch (SystemException _) {
      tell("would not show", wanted);
      return false;
    }
    if (isEquivalent(wanted, kept)) {
      return false;
    }
    tell(kept == null ? "dropped" : "changed", wanted);
    return kept == null;
  }

  private void tell(String verb, Attribute attribute) {
    if (told.add(verb)) {
      tally.altered(
          verb + " an extended attribute", trail, RawPath.of(attribute.name()).toString());
    }
  }

  /** The kernel and file systems respell some values without changing their meaning. */
  private static boolean isEquivalent(Attribute wanted, byte @Nullable [] kept) {
    byte[] name = wanted.name();
    if (kept == null) {
      return Acl.isAccess(name) && Acl.equalsAMode(wanted.value());
    }
    if (Arrays.equals(kept, wanted.value())) {
      return true;
    }
    if (Acl.isAccess(name) || Acl.isDefault(name)) {
      return Acl.text(kept).equals(Acl.text(wanted.value()));
    }
    return Arrays.equals(name, SELINUX) && label(kept).equals(label(wanted.value()));
  }

  private static String label(byte[] value) {
    return new String(value, StandardCharsets.ISO_8859_1).replace("\0", "");
  }
}
