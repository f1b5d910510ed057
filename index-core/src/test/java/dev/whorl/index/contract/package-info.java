/**
 * What every store must do. A store's module extends {@link
 * dev.whorl.index.contract.IndexContract}, and, if all its I/O goes through a {@code Disk}, {@code
 * CrashContract} too.
 */
@NullMarked
package dev.whorl.index.contract;

import org.jspecify.annotations.NullMarked;
