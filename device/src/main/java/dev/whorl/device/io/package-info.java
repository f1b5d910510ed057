/**
 * The one interface to the operating system, and the frame that every stored file begins with. Code
 * that keeps data goes through {@link dev.whorl.device.io.Disk}, so that a test can cut the power
 * under it.
 */
@NullMarked
package dev.whorl.device.io;

import org.jspecify.annotations.NullMarked;
