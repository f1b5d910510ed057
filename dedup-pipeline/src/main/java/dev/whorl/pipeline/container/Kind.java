package dev.whorl.pipeline.container;

/** What a container holds. Metadata is kept together, so that listing a snapshot reads little. */
public enum Kind {
  DATA,
  METADATA
}
