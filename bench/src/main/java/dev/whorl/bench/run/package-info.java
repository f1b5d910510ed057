/** What every part of the suite needs: its contract, scratch space, and other programs. */
@NullMarked
package dev.whorl.bench.run;

import org.jspecify.annotations.NullMarked;
