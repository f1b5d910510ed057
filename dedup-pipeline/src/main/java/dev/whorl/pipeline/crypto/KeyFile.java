package dev.whorl.pipeline.crypto;

import dev.whorl.device.DamagedException;
import dev.whorl.device.io.Frame;
import dev.whorl.device.io.LittleEndian;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The master key, wrapped under one password. The file's name is its salt in hex.
 *
 * <pre>
 *  0            16     32        40           44       48      52                    100
 *  | repository | salt | created | memory KiB | passes | lanes | master key, sealed |      the body of a sealed frame
 * </pre>
 *
 * The wrapping key depends on all before the sealed part, so none of that can be changed.
 */
final class KeyFile {
  private static final Frame FRAME = new Frame("RKEY", 1, "a key of a Whorl repository");
  private static final int OPEN_BYTES = 52;
  private static final int BODY_BYTES = OPEN_BYTES + MasterKey.BYTES + Seal.MAX_OVERHEAD;
  private static final int SALT_AT = 16;
  private static final int CREATED_AT = 32;
  private static final int COST_AT = 40;

  private final byte[] body;

  private KeyFile(byte[] body) {
    this.body = body;
  }

  static KeyFile wrap(String repository, MasterKey master, Password password, Password.Cost cost) {
    ByteBuffer body = ByteBuffer.allocate(BODY_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    body.put(HexFormat.of().parseHex(repository))
        .put(Salts.next())
        .putLong(Instant.now().toEpochMilli());
    body.putInt(cost.memoryKib()).putInt(cost.passes()).putInt(cost.lanes()).put(master.secret());
    KeyFile key = new KeyFile(body.array());
    key.seal(password).seal(0, key.body, OPEN_BYTES, MasterKey.BYTES);
    return key;
  }

  /** Reads the file called {@code name}, which should be the key {@code id} of a repository. */
  static KeyFile decode(byte[] file, String repository, String id, String name) {
    ByteBuffer in = FRAME.unseal(file, name);
    if (in.remaining() != BODY_BYTES) {
      throw new DamagedException(name, "it has the wrong length");
    }
    KeyFile key = new KeyFile(new byte[BODY_BYTES]);
    in.get(key.body);
    if (!HexFormat.of().formatHex(key.body, 0, SALT_AT).equals(repository)
        || !key.id().equals(id)) {
      throw new DamagedException(name, "it holds another key, or one of another repository");
    }
    if (!key.cost().isWithinLimits()) {
      throw new DamagedException(name, "it asks for too little or too much memory or time");
    }
    return key;
  }

  byte[] encode() {
    return FRAME.seal(body);
  }

  String id() {
    return HexFormat.of().formatHex(body, SALT_AT, CREATED_AT);
  }

  Instant created() {
    return Instant.ofEpochMilli(LittleEndian.getLong(body, CREATED_AT));
  }

  /** The master key, or null if this is not the key's password. */
  @Nullable MasterKey unwrap(Password password) {
    byte[] secret = new byte[MasterKey.BYTES];
    return seal(password).open(0, body, OPEN_BYTES, secret.length, secret)
        ? new MasterKey(secret)
        : null;
  }

  private Password.Cost cost() {
    ByteBuffer in = ByteBuffer.wrap(body).order(ByteOrder.LITTLE_ENDIAN).position(COST_AT);
    return new Password.Cost(in.getInt(), in.getInt(), in.getInt());
  }

  private Seal seal(Password password) {
    GcmSeal.warmUp();
    return new GcmSeal(
        password.stretch(
            cost(),
            Arrays.copyOfRange(body, SALT_AT, CREATED_AT),
            Arrays.copyOf(body, OPEN_BYTES)));
  }
}
