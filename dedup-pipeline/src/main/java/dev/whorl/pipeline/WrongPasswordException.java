package dev.whorl.pipeline;

import dev.whorl.device.StorageException;

/**
 * The password fits no key of the repository, or one is needed and none was given, or one was given
 * and the repository is not encrypted.
 */
public final class WrongPasswordException extends StorageException {
  private static final long serialVersionUID = 1;

  /** Says which of those it is. */
  public WrongPasswordException(String message) {
    super(message);
  }
}
