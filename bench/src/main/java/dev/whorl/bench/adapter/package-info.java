/**
 * Whorl's stores, their peers and the floor behind one interface, each at its best ordinary set-up.
 */
@NullMarked
package dev.whorl.bench.adapter;

import org.jspecify.annotations.NullMarked;
