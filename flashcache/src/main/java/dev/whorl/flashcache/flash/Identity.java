package dev.whorl.flashcache.flash;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Disk;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.WholeFiles;
import dev.whorl.flashcache.CachePolicy;
import dev.whorl.flashcache.policy.Bounds;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.List;

/**
 * The file {@code cache}, which makes a folder a cache.
 *
 * <pre>
 * | policy: 1 | units held: 4 | unit length: 4 | addresses: 4 | units: 4 | secret: 16 | owner, UTF-8 |
 * </pre>
 *
 * @param secret keys the fingerprints, so that nobody can prepare two blocks that share one
 * @param owner what the cache stands in front of
 */
public record Identity(Layout layout, ByteBuffer secret, String owner) {
  static final String NAME = "cache";

  private static final Frame FRAME = new Frame("CACH", 1, "a Whorl cache");
  private static final int SECRET_BYTES = 16;
  private static final int FIXED_BYTES = 17 + SECRET_BYTES;
  private static final int MAX_BYTES = 64 << 10;

  /** By their stored numbers. */
  private static final List<CachePolicy> POLICIES =
      List.of(
          CachePolicy.LRU,
          CachePolicy.ARC,
          CachePolicy.D_LRU,
          CachePolicy.D_ARC,
          CachePolicy.CD_ARC,
          CachePolicy.NITRO);

  static Identity fresh(Layout layout, String owner) {
    byte[] secret = new byte[SECRET_BYTES];
    new SecureRandom().nextBytes(secret);
    return new Identity(layout, ByteBuffer.wrap(secret), owner);
  }

  static Identity read(Disk disk, Path path) {
    ByteBuffer body = FRAME.unseal(WholeFiles.read(disk, path, MAX_BYTES), path.toString());
    try {
      Bounds bounds =
          new Bounds(POLICIES.get(body.get()), body.getInt(), body.getInt(), body.getInt());
      Layout layout = new Layout(bounds, body.getInt());
      ByteBuffer secret = body.slice(body.position(), SECRET_BYTES);
      return new Identity(
          layout, secret, StandardCharsets.UTF_8.decode(body.position(FIXED_BYTES)).toString());
    } catch (IllegalArgumentException | IndexOutOfBoundsException | BufferUnderflowException _) {
      throw new DamagedException(path.toString(), "it contradicts itself");
    }
  }

  void write(Disk disk, Path path) {
    byte[] name = owner.getBytes(StandardCharsets.UTF_8);
    Bounds bounds = layout.bounds();
    ByteBuffer body = ByteBuffer.allocate(FIXED_BYTES + name.length).order(ByteOrder.LITTLE_ENDIAN);
    body.put((byte) POLICIES.indexOf(bounds.policy())).putInt(bounds.units());
    body.putInt(bounds.unitBytes()).putInt(bounds.addresses()).putInt(layout.units());
    body.put(secret.duplicate()).put(name);
    WholeFiles.replace(disk, path, ByteBuffer.wrap(FRAME.seal(body.array())));
  }
}
