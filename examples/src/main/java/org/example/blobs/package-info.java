/** A content-addressed blob store on the public API of the index. Start at {@link BlobStore}. */
@NullMarked
package org.example.blobs;

import org.jspecify.annotations.NullMarked;
