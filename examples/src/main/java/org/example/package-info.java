/** Two small programs that embed Whorl: one the index, and one the backup pipeline. */
@NullMarked
package org.example;

import org.jspecify.annotations.NullMarked;
