package dev.whorl.pipeline.backup;

import dev.whorl.pipeline.fs.Status;
import dev.whorl.pipeline.tree.Attribute;
import dev.whorl.pipeline.tree.Holes;
import dev.whorl.pipeline.write.ContentWriter;
import java.util.List;

/** A regular file as it was read, whose data may still be on its way through the writer. */
public record ReadFile(
    Status status, ContentWriter.Pending content, Holes holes, List<Attribute> attributes) {}
