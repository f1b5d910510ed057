/**
 * Puts chunks together in the order of their recipes, within a budget of memory.
 *
 * <pre>
 * recipe -> runs -> plan a round -> read containers -> open and verify -> deliver
 *           the caller's thread     {@code Fetcher}: 8 + N threads        N threads
 * </pre>
 *
 * The plan is DASM, from Tan, Li, Wu and Li, "DASM: A Dynamic Adaptive Forward Assembly Area Method
 * to Accelerate Restore Speed for Deduplication-Based Backup Systems", with three additions: the
 * cache holds only those runs of a container that the recipe will ask for, only their regions are
 * read, and several rounds are in flight at once.
 *
 * <p>Only the caller's thread touches the plan. Other threads see a round's {@code Request}s and
 * {@code Step}s, which the plan does not change once the round has started.
 */
@NullMarked
package dev.whorl.pipeline.assembly;

import org.jspecify.annotations.NullMarked;
