/** Sets the forecast of an index beside a real run of it. */
@NullMarked
package dev.whorl.bench.forecast;

import org.jspecify.annotations.NullMarked;
