/** The JMH workloads for an index, and the part that runs them on each subject in turn. */
@NullMarked
package dev.whorl.bench.index;

import org.jspecify.annotations.NullMarked;
