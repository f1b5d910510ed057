/** NBD servers as processes, and fio as their client. */
@NullMarked
package dev.whorl.bench.nbd;

import org.jspecify.annotations.NullMarked;
