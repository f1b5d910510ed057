/**
 * The store for persistent memory: log and table are mapped, read by loads, and changed in place.
 */
@NullMarked
package dev.whorl.pmindex;

import org.jspecify.annotations.NullMarked;
