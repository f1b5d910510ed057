package dev.whorl.pipeline.s3;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URL;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import javax.net.ssl.HttpsURLConnection;
import org.jspecify.annotations.Nullable;

/**
 * Opens connections as the proxy variables and the CA bundle say. A setting that no request needs
 * is not parsed.
 */
final class Routes {
  private final Profiles settings;
  private final Map<String, ProxyServer> proxies = new ConcurrentHashMap<>();
  private @Nullable TlsSockets tls;

  Routes(Profiles settings) {
    this.settings = settings;
  }

  HttpURLConnection open(URL url) throws IOException {
    Optional<ProxyServer> proxy = proxyFor(url);
    HttpURLConnection connection;
    if (proxy.isPresent()) {
      connection = proxy.get().open(url);
    } else {
      // Where the variables are silent, the JVM's own proxy settings apply.
      connection =
          (HttpURLConnection)
              (isExempt(url) ? url.openConnection(Proxy.NO_PROXY) : url.openConnection());
    }
    if (connection instanceof HttpsURLConnection https) {
      https.setSSLSocketFactory(tls());
    }
    return connection;
  }

  Optional<ProxyServer> proxyFor(URL url) {
    return spellingOf(url.getProtocol() + "_proxy")
        .filter(_ -> !isExempt(url))
        .map(
            name ->
                proxies.computeIfAbsent(
                    name, _ -> new ProxyServer(name, settings.variable(name).orElseThrow())));
  }

  private boolean isExempt(URL url) {
    int port = url.getPort() < 0 ? url.getDefaultPort() : url.getPort();
    return spellingOf("no_proxy")
        .flatMap(settings::variable)
        .filter(list -> NoProxy.matches(list, url.getHost(), port))
        .isPresent();
  }

  /** The lower-case variable wins, as in curl. */
  private Optional<String> spellingOf(String variable) {
    return Stream.of(variable, variable.toUpperCase(Locale.ROOT))
        .filter(name -> settings.variable(name).isPresent())
        .findFirst();
  }

  /** Connections are pooled by factory, so all share one. */
  private synchronized TlsSockets tls() {
    if (tls == null) {
      Optional<Path> bundle =
          settings
              .variable("AWS_CA_BUNDLE")
              .or(() -> settings.property("ca_bundle"))
              .map(settings::path);
      tls = new TlsSockets(bundle);
    }
    return tls;
  }
}
