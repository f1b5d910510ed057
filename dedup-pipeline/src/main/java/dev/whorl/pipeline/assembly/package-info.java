/**
 * Puts chunks together in the order of their recipes, within a budget of memory. It is DASM, from
 * Tan, Li, Wu and Li, "DASM: A Dynamic Adaptive Forward Assembly Area Method to Accelerate Restore
 * Speed for Deduplication-Based Backup Systems", with three additions: the cache holds only those
 * chunks of a container that the recipe will ask for, only their regions are read, and one round is
 * filled while the one before it is delivered.
 *
 * <p>The caller's thread plans and delivers. Other threads touch only the round that is being
 * filled, and the next is planned only when they have finished, so the plan needs no lock.
 */
@NullMarked
package dev.whorl.pipeline.assembly;

import org.jspecify.annotations.NullMarked;
