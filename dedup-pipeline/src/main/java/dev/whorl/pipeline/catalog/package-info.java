/**
 * The fingerprint index as a catalogue of where each chunk lies. It is derived from the containers'
 * manifests, and catches up with them by itself.
 */
@NullMarked
package dev.whorl.pipeline.catalog;

import org.jspecify.annotations.NullMarked;
