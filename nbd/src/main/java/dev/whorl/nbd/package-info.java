/**
 * A server for the Network Block Device protocol. {@link dev.whorl.nbd.NbdServer} accepts clients,
 * and each goes through a handshake and then transmission.
 */
@NullMarked
package dev.whorl.nbd;

import org.jspecify.annotations.NullMarked;
