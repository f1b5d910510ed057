package dev.whorl.pipeline.catalog;

/**
 * When a command lists all containers, rather than trust its index and check only those that it
 * relies on.
 *
 * @param alwaysUpTo a repository of at most so many containers is always listed
 * @param checksPerContainer how many single checks of existence cost as much as one container in a
 *     listing; a writer lists once its checks have cost more
 * @param newChunksPerContainer a writer lists once so many chunks for each container have been
 *     added without a listing, to find what others have stored
 */
public record ListingPolicy(
    long alwaysUpTo, double checksPerContainer, long newChunksPerContainer) {
  /** One page of a bucket's listing. */
  private static final int PAGE = 1000;

  static ListingPolicy of(boolean remote) {
    // Either way a listing also costs a lookup in the index for each container.
    return new ListingPolicy(PAGE, remote ? 4.0 / PAGE : 1.0 / 8, 8);
  }
}
