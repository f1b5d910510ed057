package dev.whorl.bench.adapter;

/** An index that a server can embed: it also overwrites, removes, and syncs single inserts. */
public interface ServerIndex extends IndexUnderTest {
  /** The answer to a blind write, which does not look at what the key held. */
  long UNREAD = -2;

  @Override
  ServerSession session();

  /**
   * Its writes are seen by other threads as soon as they return. Each returns the value that the
   * key had, {@link #ABSENT}, or {@link #UNREAD}.
   */
  interface ServerSession extends Session {
    /** Adds a key that the caller knows to be new. */
    long insert(byte[] key, long value);

    /** The same, and returns only once the key would survive a power loss. */
    long insertDurably(byte[] key, long value);

    long overwrite(byte[] key, long value);

    long remove(byte[] key);
  }
}
