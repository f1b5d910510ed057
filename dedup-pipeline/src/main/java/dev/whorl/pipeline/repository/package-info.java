/** Joins the steps of the pipeline behind {@link dev.whorl.pipeline.Repository}. */
@NullMarked
package dev.whorl.pipeline.repository;

import org.jspecify.annotations.NullMarked;
