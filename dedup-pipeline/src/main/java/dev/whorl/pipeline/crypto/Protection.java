package dev.whorl.pipeline.crypto;

import dev.whorl.device.io.Frame;
import dev.whorl.pipeline.chunk.FastCdc;
import dev.whorl.pipeline.chunk.Fingerprints;
import java.util.function.ToLongFunction;

/** All that differs between a plain repository and an encrypted one. Many threads may share it. */
public sealed interface Protection permits Plain, MasterKey {
  /** The length of the random number that makes each file's seal its own. */
  int SALT_BYTES = 16;

  /** That of a repository without a password. */
  static Protection none() {
    return new Plain();
  }

  boolean isEncrypted();

  /** The seal of one file, which no other file of its kind may share a salt with. */
  Seal seal(Frame kind, byte[] salt);

  /** A new instance of the hash that names chunks. */
  Fingerprints fingerprints();

  FastCdc chunker(FastCdc.Parameters parameters);

  /**
   * What a chunk's location is XORed with in the index; never negative. Bare locations would give
   * away the lengths of chunks, and with them which known files are stored.
   */
  long mask(byte[] fingerprint, int at);

  /** A new instance of {@link #mask}, which takes no lock, for one thread at a time. */
  ToLongFunction<byte[]> masks();

  /** A new instance of what hides a chunk's hints in the index, for the same reason. */
  Pads pads();
}
