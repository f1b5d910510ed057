/** The threads that the stages of the pipeline hand their heavy steps to. */
@NullMarked
package dev.whorl.pipeline.parallel;

import org.jspecify.annotations.NullMarked;
