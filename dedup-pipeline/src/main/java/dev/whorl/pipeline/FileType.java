package dev.whorl.pipeline;

/** The kinds of file that Linux has. */
public enum FileType {
  /** A regular file. */
  FILE,
  /** A directory. */
  FOLDER,
  /** A symbolic link. */
  SYMLINK,
  /** A named pipe. */
  FIFO,
  /** A character device node. */
  CHARACTER_DEVICE,
  /** A block device node. */
  BLOCK_DEVICE,
  /** A Unix socket. */
  SOCKET
}
