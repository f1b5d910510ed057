/**
 * Packs chunks into compressed regions and those into immutable containers, and reads them back.
 * The layout is in {@link dev.whorl.pipeline.container.Head}.
 */
@NullMarked
package dev.whorl.pipeline.container;

import org.jspecify.annotations.NullMarked;
