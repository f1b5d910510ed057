/**
 * The store for rotating disks: hashes lie in offset order in large buckets, and the table is only
 * ever written from end to end.
 */
@NullMarked
package dev.whorl.hddindex;

import org.jspecify.annotations.NullMarked;
