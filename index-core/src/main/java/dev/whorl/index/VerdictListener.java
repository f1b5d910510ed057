package dev.whorl.index;

/**
 * Receives the verdicts of a {@link FingerprintStream}. It is called on the thread that uses the
 * stream, and a verdict does not mean that the entry is durable yet.
 */
@FunctionalInterface
public interface VerdictListener {
  /**
   * Takes the verdict on one fingerprint. This may block, and may call the index, but not the
   * stream.
   *
   * @param ticket the number of fingerprints that were submitted before this one
   * @param earlier the value that the index had, or {@link FingerprintIndex#ABSENT} if it was new
   *     and has been added
   */
  void onVerdict(long ticket, long earlier);

  /**
   * Chooses the value of a fingerprint that has turned out to be new, for callers that know it only
   * then, such as a place in a container. It comes before that fingerprint's verdict, and verdicts
   * on new fingerprints come in the order of these calls. Other changes wait meanwhile, so this
   * must be quick and must not call the index.
   *
   * @param submitted the value that was submitted, which is the default
   */
  default long valueFor(long ticket, long submitted) {
    return submitted;
  }

  /**
   * Chooses the payload of a fingerprint that has turned out to be new, in an index that has
   * payloads. It comes just after {@link #valueFor}, under the same rules.
   *
   * @param payload all zeros, to be filled in; it must not be kept
   */
  default void payloadFor(long ticket, byte[] payload) {}
}
