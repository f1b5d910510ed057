/** What the tests of every module share: seeds, child JVMs, and a disk that loses power. */
@NullMarked
package dev.whorl.device.testing;

import org.jspecify.annotations.NullMarked;
