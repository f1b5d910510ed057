package dev.whorl.cli.print;

/** Standard output takes no more, so there is no point in going on. */
public final class ReaderGoneException extends RuntimeException {
  private static final long serialVersionUID = 1;

  ReaderGoneException() {}
}
