/** Sends snapshots from one repository to another. */
@NullMarked
package dev.whorl.pipeline.copy;

import org.jspecify.annotations.NullMarked;
