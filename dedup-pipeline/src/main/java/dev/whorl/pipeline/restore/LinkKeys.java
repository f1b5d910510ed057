package dev.whorl.pipeline.restore;

import dev.whorl.pipeline.FileType;
import dev.whorl.pipeline.chunk.Fingerprints;
import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.tree.Encoder;
import dev.whorl.pipeline.tree.Entry;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Tells which entries are names of one file. One thread at a time may use it. */
public final class LinkKeys {
  public static final int BYTES = 16;

  private @Nullable Fingerprints hash;

  /** Whether the file had several names, in the snapshot or outside it. */
  public static boolean isShared(Entry entry) {
    return entry.type() != FileType.FOLDER
        && Integer.compareUnsigned(entry.status().links(), 1) > 0;
  }

  /**
   * A hash of the device, the inode and all that a restore gives back. An inode can change, or be
   * used again, while a backup runs; then each name comes back as it was saved.
   */
  public byte[] of(Entry entry) {
    Status status = entry.status();
    Encoder fields =
        new Encoder()
            .number(status.device())
            .number(status.inode())
            .number(Status.code(entry.type()))
            .number(status.mode())
            .number(status.userId())
            .number(status.groupId())
            .time(status.modified())
            .number(status.node())
            .bytes(entry.linkTarget())
            .content(entry.content())
            .content(entry.holes().map());
    entry
        .attributes()
        .forEach(attribute -> fields.bytes(attribute.name()).bytes(attribute.value()));
    if (hash == null) {
      hash = new Fingerprints();
    }
    byte[] bytes = fields.toByteArray();
    byte[] key = new byte[Fingerprints.BYTES];
    hash.compute(bytes, 0, bytes.length, key, 0);
    return Arrays.copyOf(key, BYTES);
  }
}
