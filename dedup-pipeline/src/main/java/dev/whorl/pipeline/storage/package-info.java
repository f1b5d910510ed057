/**
 * Where a repository's files lie: the few calls that both a directory and an object store offer.
 */
@NullMarked
package dev.whorl.pipeline.storage;

import org.jspecify.annotations.NullMarked;
