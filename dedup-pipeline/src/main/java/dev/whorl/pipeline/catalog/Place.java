package dev.whorl.pipeline.catalog;

import dev.whorl.pipeline.container.ContainerId;

/** Where a chunk can be read: its offset in a decompressed region of a container. */
public record Place(ContainerId container, int region, int offset) {}
