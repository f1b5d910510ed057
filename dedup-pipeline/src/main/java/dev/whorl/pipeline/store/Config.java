package dev.whorl.pipeline.store;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.crypto.Envelope;
import dev.whorl.pipeline.crypto.Protection;
import dev.whorl.pipeline.storage.Twins;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;

/**
 * What is fixed when a repository is made. The file's presence is what makes a directory one.
 *
 * <pre>
 *  | id: 16 | encrypted: 1 | envelope |                                         the body of a sealed frame
 *  envelope: | id: 16 | min: 4 | average: 4 | max: 4 | normalization: 4 | seed: 8 |
 * </pre>
 */
final class Config {
  static final String NAME = "config";
  static final Twins.File<Config> FILE = new Twins.File<>(NAME, 1 << 20, Config::decode);

  private static final Frame FRAME = new Frame("CONF", 1, "the config of a Whorl repository");
  private static final int ID_BYTES = 16;
  private static final int SETTINGS_BYTES = ID_BYTES + 24;

  private final byte[] id;
  private final boolean encrypted;
  private final ByteBuffer envelope;
  private final String name;

  private Config(byte[] id, boolean encrypted, ByteBuffer envelope, String name) {
    this.id = id;
    this.encrypted = encrypted;
    this.envelope = envelope;
    this.name = name;
  }

  static byte[] encode(String id, Protection protection, FastCdc.Parameters chunking) {
    byte[] idBytes = HexFormat.of().parseHex(id);
    ByteBuffer settings =
        ByteBuffer.allocate(SETTINGS_BYTES).order(ByteOrder.LITTLE_ENDIAN).put(idBytes);
    settings
        .putInt(chunking.minBytes())
        .putInt(chunking.averageBytes())
        .putInt(chunking.maxBytes());
    settings.putInt(chunking.normalization()).putLong(chunking.seed());
    byte[] envelope = Envelope.close(protection, FRAME, settings.array());
    return FRAME.seal(
        ByteBuffer.allocate(ID_BYTES + 1 + envelope.length)
            .put(idBytes)
            .put((byte) (protection.isEncrypted() ? 1 : 0))
            .put(envelope)
            .array());
  }

  static Config decode(byte[] file, String name) {
    ByteBuffer body = FRAME.unseal(file, name);
    if (body.remaining() <= ID_BYTES || (body.get(ID_BYTES) & ~1) != 0) {
      throw new DamagedException(name, "it is malformed");
    }
    byte[] id = new byte[ID_BYTES];
    body.get(id);
    return new Config(id, body.get() == 1, body, name);
  }

  static Config read(Twins files) {
    return files.readAgreed(FILE, "delete the one that is not this repository's");
  }

  String id() {
    return HexFormat.of().formatHex(id);
  }

  boolean isEncrypted() {
    return encrypted;
  }

  /** Opens the envelope, which proves that this config and the protection belong together. */
  FastCdc.Parameters chunking(Protection protection) {
    ByteBuffer in = Envelope.open(protection, FRAME, envelope, name);
    if (in.remaining() != SETTINGS_BYTES || !in.slice(0, ID_BYTES).equals(ByteBuffer.wrap(id))) {
      throw new DamagedException(name, "it is malformed");
    }
    in.position(ID_BYTES);
    try {
      return new FastCdc.Parameters(
          in.getInt(), in.getInt(), in.getInt(), in.getInt(), in.getLong());
    } catch (IllegalArgumentException e) {
      throw new DamagedException(name, String.valueOf(e.getMessage()));
    }
  }
}
