/**
 * The store for rotating disks: a bucket is as much as one seek is worth, and lookups that wait for
 * it share its read.
 */
@NullMarked
package dev.whorl.hddindex;

import org.jspecify.annotations.NullMarked;
