/** The ways in which storage fails. Each exception is unchecked and names the path. */
@NullMarked
package dev.whorl.device;

import org.jspecify.annotations.NullMarked;
