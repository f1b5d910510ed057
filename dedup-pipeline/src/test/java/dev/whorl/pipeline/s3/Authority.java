package dev.whorl.pipeline.s3;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/**
 * A private certificate authority, and a server that it has certified for 127.0.0.1.
 *
 * @param bundle the authority's certificate
 */
record Authority(Path bundle, SSLContext server) {
  private static final String SCRIPT =
      """
      request='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
      $request -subj /CN=authority -keyout authority.key -out authority.pem
      $request -subj /CN=server -CA authority.pem -CAkey authority.key -keyout server.key -out server.pem \
        -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1
      openssl pkcs12 -export -inkey server.key -in server.pem -passout pass:test -out server.p12
      """;

  static Authority in(Path folder)
      throws IOException, InterruptedException, GeneralSecurityException {
    Process openssl =
        new ProcessBuilder("sh", "-ec", SCRIPT)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    String log = new String(openssl.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(openssl.waitFor()).as(log).isZero();
    char[] password = "test".toCharArray();
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(KeyStore.getInstance(folder.resolve("server.p12").toFile(), password), password);
    SSLContext server = SSLContext.getInstance("TLS");
    server.init(keys.getKeyManagers(), null, null);
    return new Authority(folder.resolve("authority.pem"), server);
  }
}
