/**
 * The experiments of He, Zhang, Liu and Wang, "Fingerprint Search Optimization for Deduplication on
 * Emerging Storage Devices", on modelled devices and on an emulated slow disk.
 */
@NullMarked
package dev.whorl.bench.paper;

import org.jspecify.annotations.NullMarked;
