package dev.whorl.pipeline.s3;

import dev.whorl.pipeline.storage.UnreachableException;
import java.io.IOException;
import java.net.Authenticator;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.URL;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An HTTP proxy, as a variable names it: {@code [http://][USER:PASSWORD@]HOST[:PORT]}. */
final class ProxyServer {
  /**
   * Whether this thread's request has offered the password. The JDK would offer a wrong one twenty
   * times, which locks accounts.
   */
  static final ScopedValue<AtomicBoolean> PASSWORD_OFFERED = ScopedValue.newInstance();

  private static final Pattern FORM =
      Pattern.compile(
          "(?i)(?:http://|(?![a-z0-9]+://))(?:([^:]*)(?::(.*))?@)?"
              + "([\\w.-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?/?");
  private static final int MAX_PORT = 65_535;

  private final String variable;
  private final InetSocketAddress address;
  private final @Nullable String user;
  private final String password;

  /** Connections are pooled by authenticator, so all share this one. */
  private final Authenticator authenticator =
      new Authenticator() {
        @Override
        protected @Nullable PasswordAuthentication getPasswordAuthentication() {
          return getRequestorType() == RequestorType.PROXY
                  && !PASSWORD_OFFERED.get().getAndSet(true)
              ? new PasswordAuthentication(user, password.toCharArray())
              : null;
        }
      };

  /** No error quotes the value, which may hold a password. */
  ProxyServer(String variable, String value) {
    this.variable = variable;
    Matcher parts = FORM.matcher(value);
    int port =
        !parts.matches() ? 0 : parts.group(4) == null ? 80 : Integer.parseInt(parts.group(4));
    if (port < 1 || port > MAX_PORT) {
      throw new UnreachableException(
          variable
              + " must be like http://HOST:PORT or http://USER:PASSWORD@HOST:PORT;"
              + " SOCKS and TLS to the proxy are not supported",
          new IOException("a malformed proxy"));
    }
    address = InetSocketAddress.createUnresolved(parts.group(3), port);
    user = parts.group(1) == null ? null : decode(parts.group(1));
    password = parts.group(2) == null ? "" : decode(parts.group(2));
  }

  /** A plus sign, and a percent sign that starts no escape, stand for themselves. */
  private static String decode(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), StandardCharsets.UTF_8);
  }

  HttpURLConnection open(URL url) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection) url.openConnection(new Proxy(Proxy.Type.HTTP, address));
    if (user != null && url.getProtocol().equals("https")) {
      connection.setAuthenticator(authenticator);
    } else if (user != null) {
      // A streamed body cannot be sent again after a challenge.
      byte[] login = (user + ":" + password).getBytes(StandardCharsets.UTF_8);
      connection.setRequestProperty(
          "Proxy-Authorization", "Basic " + Base64.getEncoder().encodeToString(login));
    }
    return connection;
  }

  /** What to do about a 407. */
  String loginAdvice() {
    if (user == null) {
      return "it wants a login: set " + variable + " to http://USER:PASSWORD@HOST:PORT";
    }
    String property = "jdk.http.auth.tunneling.disabledSchemes";
    return "it rejects the user and password"
        + (System.getProperty(property) == null ? ", or Java needs -D" + property + "=" : "");
  }

  String describe() {
    return "the proxy " + address.getHostString() + ":" + address.getPort() + " of " + variable;
  }
}
