package dev.whorl.device;

/** Stored bytes fail their checksum, contradict each other, or are missing. */
public final class DamagedException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that the file called {@code name} is damaged, and how. */
  public DamagedException(String name, String how) {
    super(name + " is damaged: " + how);
  }
}
