/**
 * The replacement policies, and the two caches that they govern: the Metadata Cache of addresses
 * and fingerprints, and the Data Cache of units. Nothing here touches a device or takes a lock, and
 * each request takes amortised constant time.
 */
@NullMarked
package dev.whorl.flashcache.policy;

import org.jspecify.annotations.NullMarked;
