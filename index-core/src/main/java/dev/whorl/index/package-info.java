/**
 * An exact, persistent map from fingerprints to numbers. Start at {@link
 * dev.whorl.index.FingerprintIndex}.
 */
@NullMarked
package dev.whorl.index;

import org.jspecify.annotations.NullMarked;
