/**
 * Lets writers on many hosts see each other, with nothing but files. No writer waits for a lease:
 * it only keeps a prune from deleting. {@code docs/hosts.md} has the protocol and why it is safe.
 */
@NullMarked
package dev.whorl.pipeline.lease;

import org.jspecify.annotations.NullMarked;
