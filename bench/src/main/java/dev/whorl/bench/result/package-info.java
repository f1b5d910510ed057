/** Measurements in one row schema, as JSON for a report and as a table for the terminal. */
@NullMarked
package dev.whorl.bench.result;

import org.jspecify.annotations.NullMarked;
