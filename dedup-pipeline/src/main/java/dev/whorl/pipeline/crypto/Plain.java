package dev.whorl.pipeline.crypto;

import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.util.function.ToLongFunction;

/** Guards against accidents, and hides nothing. */
final class Plain implements Protection {
  @Override
  public boolean isEncrypted() {
    return false;
  }

  @Override
  public Seal seal(Frame kind, byte[] salt) {
    return new ChecksumSeal(salt);
  }

  @Override
  public Fingerprints fingerprints() {
    return new Fingerprints();
  }

  @Override
  public FastCdc chunker(FastCdc.Parameters parameters) {
    return new FastCdc(parameters);
  }

  @Override
  public long mask(byte[] fingerprint, int at) {
    return 0;
  }

  @Override
  public ToLongFunction<byte[]> masks() {
    return _ -> 0;
  }

  @Override
  public Pads pads() {
    return (_, _, _) -> 0;
  }
}
