package dev.whorl.device;

/** A file or directory is not of the kind that was expected. It has been left untouched. */
public final class ForeignFileException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Reports that what is called {@code name} is not {@code expected}, such as "a Whorl index". */
  public ForeignFileException(String name, String expected) {
    super(name + " is not " + expected);
  }
}
