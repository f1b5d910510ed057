/** Gets space back while the volume serves: freeing garbage, and recounting after a crash. */
@NullMarked
package dev.whorl.volume.collect;

import org.jspecify.annotations.NullMarked;
