/**
 * The order of writes, which alone keeps a volume consistent.
 *
 * <p>A crash may leave a count too high, and never too low, because of five rules:
 *
 * <ol>
 *   <li>A block's data and its raised count are durable before a mapping to it is written.
 *   <li>So is the header that admits its group; and that group's counts before the header.
 *   <li>They are durable, too, before the block's fingerprint is entered.
 *   <li>A count is lowered only once the mapping's end is durable.
 *   <li>A block is freed only once its fingerprint's removal is durable.
 * </ol>
 *
 * <p><b>Why pages cannot depend on each other in a cycle.</b> Rules 1 and 2 make map pages wait for
 * pages of counts. Rule 4 would make pages of counts wait for map pages, and close the cycle. But a
 * decrement is not made in its page: it waits in a list until its mapping's end is durable, and
 * only then touches the page, which by then has nothing to wait for. The same goes for fingerprints
 * and for freeing. So a page of counts can be written at any time, and so can a new map page, which
 * nothing points to. Every dependency runs from those to the header to the older map pages, which
 * do not depend on each other. That is three ranks, and {@link dev.whorl.volume.order.Committer}
 * writes them in turn.
 */
@NullMarked
package dev.whorl.volume.order;

import org.jspecify.annotations.NullMarked;
