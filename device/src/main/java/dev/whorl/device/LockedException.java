package dev.whorl.device;

/** Another process, or another part of this one, is using the directory. */
public final class LockedException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that what is called {@code name} is held by {@code holder}. */
  public LockedException(String name, String holder) {
    super(name + " is in use by " + holder + ": try again when that has finished");
  }
}
