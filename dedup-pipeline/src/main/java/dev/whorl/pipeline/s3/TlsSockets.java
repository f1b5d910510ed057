package dev.whorl.pipeline.s3;

import dev.whorl.device.StorageException;
import dev.whorl.pipeline.storage.UnreachableException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;

/**
 * Makes TLS connections that trust a CA bundle, or else the JVM's authorities. It only layers them
 * over connected sockets, so that each has a {@link TransportSocket}.
 */
final class TlsSockets extends SSLSocketFactory {
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----[^-]*+-----END CERTIFICATE-----");

  private final SSLSocketFactory factory;

  TlsSockets(Optional<Path> bundle) {
    factory =
        bundle.map(TlsSockets::trusting).orElseGet(HttpsURLConnection::getDefaultSSLSocketFactory);
  }

  private static SSLSocketFactory trusting(Path bundle) {
    try {
      KeyStore authorities = KeyStore.getInstance(KeyStore.getDefaultType());
      authorities.load(null, null);
      CertificateFactory parser = CertificateFactory.getInstance("X.509");
      for (Matcher pem = CERTIFICATE.matcher(ProfileText.read(bundle)); pem.find(); ) {
        authorities.setCertificateEntry(
            Integer.toString(pem.start()),
            parser.generateCertificate(
                new ByteArrayInputStream(pem.group().getBytes(StandardCharsets.US_ASCII))));
      }
      if (authorities.size() == 0) {
        throw new CertificateException(bundle + " has no certificate in PEM format");
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(authorities);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context.getSocketFactory();
    } catch (GeneralSecurityException | IOException | StorageException e) {
      throw new UnreachableException(
          "cannot use the certificates of AWS_CA_BUNDLE or ca_bundle: " + e.getMessage(), e);
    }
  }

  @Override
  public Socket createSocket(Socket connected, String host, int port, boolean autoClose)
      throws IOException {
    return factory.createSocket(new TransportSocket(connected), host, port, autoClose);
  }

  @Override
  public Socket createSocket(String host, int port) throws IOException {
    throw onlyLayers();
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress local, int localPort)
      throws IOException {
    throw onlyLayers();
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    throw onlyLayers();
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort)
      throws IOException {
    throw onlyLayers();
  }

  private static SocketException onlyLayers() {
    return new SocketException("TLS needs a connected socket");
  }

  @Override
  public String[] getDefaultCipherSuites() {
    return factory.getDefaultCipherSuites();
  }

  @Override
  public String[] getSupportedCipherSuites() {
    return factory.getSupportedCipherSuites();
  }
}
