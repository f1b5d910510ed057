/** Opens or creates a repository, and joins its storage, keys, containers and catalog. */
@NullMarked
package dev.whorl.pipeline.store;

import org.jspecify.annotations.NullMarked;
