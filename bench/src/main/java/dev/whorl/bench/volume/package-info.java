/**
 * The block volume: the device writes that it saves beside its baselines, and its speed beside
 * qemu-nbd.
 */
@NullMarked
package dev.whorl.bench.volume;

import org.jspecify.annotations.NullMarked;
