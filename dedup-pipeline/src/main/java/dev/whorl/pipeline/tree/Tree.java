package dev.whorl.pipeline.tree;

/**
 * A folder with all that is under it.
 *
 * @param root the folder, whose name is empty
 * @param files the entries under it that are not folders
 * @param folders the folders under it
 * @param bytes the sum of the files' sizes
 */
public record Tree(Entry root, long files, long folders, long bytes) {
  /** How deep folders may nest. A walk holds a buffer and a descriptor for each level. */
  public static final int MAX_DEPTH = 4096;
}
