/** Measures a device, and chooses store, lookup and their settings from what it measured. */
@NullMarked
package dev.whorl.index.calibration;

import org.jspecify.annotations.NullMarked;
