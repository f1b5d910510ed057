/** Storage in a bucket. Only this package uses the AWS SDK, which is loaded with it. */
@NullMarked
package dev.whorl.pipeline.s3;

import org.jspecify.annotations.NullMarked;
