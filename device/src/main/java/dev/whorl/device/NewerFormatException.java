package dev.whorl.device;

/** A file was written in a format that this version does not know. It has been left untouched. */
public final class NewerFormatException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that the file called {@code name} has format version {@code found}. */
  public NewerFormatException(String name, int found, int supported) {
    super(
        name
            + " has format "
            + found
            + ", and this Whorl reads up to "
            + supported
            + ": upgrade Whorl");
  }
}
