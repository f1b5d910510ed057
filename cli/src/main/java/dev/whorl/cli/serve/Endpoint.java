package dev.whorl.cli.serve;

import dev.whorl.cli.command.Failure;
import dev.whorl.cli.command.Termination;
import dev.whorl.cli.print.Output;
import dev.whorl.cli.print.Words;
import dev.whorl.device.BlockDevice;
import dev.whorl.nbd.NbdServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where a server listens. */
public final class Endpoint {
  private static final int NBD_PORT = 10809;

  @Option(
      names = "--socket",
      paramLabel = "PATH",
      order = 40,
      description = "Listen on this Unix socket, which only its owner may open.")
  @Nullable Path socket;

  @Option(
      names = "--port",
      paramLabel = "N",
      order = 41,
      description = "Listen on this TCP port, open to every user; 0 picks one. NBD's is 10809.")
  @Nullable Integer port;

  @Option(
      names = "--bind",
      paramLabel = "ADDRESS",
      order = 42,
      description = "Listen on this address, without any authentication. Default: loopback.")
  @Nullable String host;

  /** Checks the options, so call it before opening anything. */
  public SocketAddress address() {
    boolean tcp = port != null || host != null;
    if (tcp == (socket != null)) {
      throw Failure.usage(
          tcp ? "--socket excludes --port and --bind" : "there is nowhere to listen",
          "Give --socket PATH, or --port N.");
    }
    if (socket != null) {
      return UnixDomainSocketAddress.of(socket);
    }
    try {
      InetAddress address =
          host == null ? InetAddress.getLoopbackAddress() : InetAddress.getByName(host);
      return Failure.checking(() -> new InetSocketAddress(address, port == null ? NBD_PORT : port));
    } catch (UnknownHostException _) {
      throw Failure.usage("--bind names no known address: '" + host + "'", "");
    }
  }

  /** Serves until the process is told to stop, and then flushes. */
  public static void serve(
      BlockDevice device, SocketAddress address, Termination termination, Output output) {
    try (NbdServer server = NbdServer.start(device, address, output::warn)) {
      if (server.address() instanceof InetSocketAddress tcp
          && !tcp.getAddress().isLoopbackAddress()) {
        output.warn("anyone who can reach " + tcp.getHostString() + " can read and write the data");
      }
      output.note("Serving " + Words.size(device.size()) + " at " + uri(server.address()));
      termination.await();
    }
  }

  private static String uri(SocketAddress address) {
    if (address instanceof InetSocketAddress tcp) {
      String name = tcp.getAddress().getHostAddress();
      return "nbd://" + (name.contains(":") ? "[" + name + "]" : name) + ":" + tcp.getPort();
    }
    return "nbd+unix:///?socket=" + address;
  }
}
