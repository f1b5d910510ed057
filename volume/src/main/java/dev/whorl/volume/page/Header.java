package dev.whorl.volume.page;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.DiskFile;
import dev.whorl.device.io.Frame;
import dev.whorl.volume.Volume;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The first sector of the file, which is rewritten in place.
 *
 * <pre>
 * | frame header | identity: 8 | size: 8 | groups: 4 | garbage: 8 | exact: 1 | CRC32C: 4 |
 * </pre>
 *
 * @param identity salts the checksums of pages
 * @param groups how many have durable counts; whatever lies past them is garbage
 * @param garbageBlocks about how many wait to be freed
 * @param exact whether the volume is closed, and needs no collection
 */
public record Header(long identity, long sizeBytes, int groups, long garbageBlocks, boolean exact) {
  private static final Frame FRAME = new Frame("VOLM", 1, "a Whorl volume");
  private static final int BODY_BYTES = 29;
  private static final int BYTES = Frame.HEADER_BYTES + BODY_BYTES + Frame.TRAILER_BYTES;

  static Header read(DiskFile file) {
    String name = file.path().toString();
    byte[] bytes = new byte[(int) Math.min(file.size(), BYTES)];
    file.read(ByteBuffer.wrap(bytes), 0);
    ByteBuffer body = FRAME.unseal(bytes, name);
    if (bytes.length < BYTES) {
      throw new DamagedException(name, "it ends inside its header");
    }
    Header header =
        new Header(body.getLong(), body.getLong(), body.getInt(), body.getLong(), body.get() == 1);
    if (header.sizeBytes < 1
        || header.sizeBytes > Volume.MAX_SIZE_BYTES
        || header.groups < 1
        || header.groups > Layout.MAX_GROUPS) {
      throw new DamagedException(name, "its header contradicts itself");
    }
    return header;
  }

  ByteBuffer encode() {
    ByteBuffer body = ByteBuffer.allocate(BODY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    body.putLong(identity).putLong(sizeBytes).putInt(groups).putLong(garbageBlocks);
    return ByteBuffer.wrap(FRAME.seal(body.put((byte) (exact ? 1 : 0)).array()));
  }

  public Header withState(int newGroups, long newGarbageBlocks, boolean newExact) {
    return new Header(identity, sizeBytes, newGroups, newGarbageBlocks, newExact);
  }
}
