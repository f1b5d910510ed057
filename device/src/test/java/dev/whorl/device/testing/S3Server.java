package dev.whorl.device.testing;

import java.io.IOException;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** S3Proxy in a process of its own, on loopback, with its objects in memory and one bucket. */
public final class S3Server implements AutoCloseable {
  public static final String BUCKET = "bucket";
  public static final String KEY_ID = "test-identity";
  public static final String SECRET = "test-secret-credential";

  private static final Pattern STARTED = Pattern.compile("127\\.0\\.0\\.1:([1-9]\\d*)}");

  private static @Nullable S3Server shared;

  private final ChildJvm process;
  private final int port;

  public S3Server() throws IOException {
    Path jar =
        Path.of(System.getProperty("whorl.root", ".."), "device/target/dependency/s3proxy.jar");
    process =
        ChildJvm.start(
            List.of(
                "-XX:+UseSerialGC",
                "-XX:MaxRAMPercentage=40",
                "-Ds3proxy.endpoint=http://127.0.0.1:0",
                "-Ds3proxy.authorization=aws-v2-or-v4",
                "-Ds3proxy.identity=" + KEY_ID,
                "-Ds3proxy.credential=" + SECRET,
                "-Djclouds.provider=transient",
                "-Djclouds.identity=none",
                "-Djclouds.credential=none",
                "-jar",
                jar.toString(),
                "--properties",
                "/dev/null"));
    port = awaitPort();
    Thread.ofPlatform().daemon().start(this::drainLog);
    createBucket();
  }

  /** For scripts: prints the port, and serves until standard input ends. */
  public static void main(String[] arguments) throws IOException {
    System.out.println(shared().port());
    System.in.transferTo(OutputStream.nullOutputStream());
  }

  /** One that lasts as long as this JVM. */
  public static synchronized S3Server shared() throws IOException {
    if (shared == null) {
      shared = new S3Server();
      Runtime.getRuntime().addShutdownHook(new Thread(shared::close));
    }
    return shared;
  }

  private int awaitPort() throws IOException {
    StringBuilder log = new StringBuilder();
    for (String line = process.readLine(); line != null; line = process.readLine()) {
      Matcher address = STARTED.matcher(line);
      if (address.find()) {
        return Integer.parseInt(address.group(1));
      }
      log.append(line).append('\n');
    }
    throw new IOException("S3Proxy did not start:\n" + log);
  }

  private void drainLog() {
    try {
      while (process.readLine() != null) {
        // A full pipe would stop the server.
      }
    } catch (IOException _) {
      // It has been closed.
    }
  }

  /** With version 2 of the signature, which takes three lines. */
  private void createBucket() throws IOException {
    String date =
        DateTimeFormatter.ofPattern("EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.US)
            .format(ZonedDateTime.now(ZoneOffset.UTC));
    byte[] signature;
    try {
      Mac mac = Mac.getInstance("HmacSHA1");
      mac.init(new SecretKeySpec(SECRET.getBytes(StandardCharsets.UTF_8), "HmacSHA1"));
      signature =
          mac.doFinal(("PUT\n\n\n" + date + "\n/" + BUCKET).getBytes(StandardCharsets.UTF_8));
    } catch (GeneralSecurityException e) {
      throw new IOException(e);
    }
    HttpURLConnection put =
        (HttpURLConnection)
            URI.create("http://127.0.0.1:" + port + "/" + BUCKET).toURL().openConnection();
    put.setRequestMethod("PUT");
    put.setRequestProperty("Date", date);
    put.setRequestProperty(
        "Authorization", "AWS " + KEY_ID + ":" + Base64.getEncoder().encodeToString(signature));
    if (put.getResponseCode() != 200) {
      throw new IOException("S3Proxy makes no bucket: " + put.getResponseCode());
    }
  }

  public int port() {
    return port;
  }

  /** The environment of a host that reaches a server at this port of loopback, and nothing else. */
  public static Map<String, String> variables(int port, Path home) {
    return new HashMap<>(
        Map.of(
            "AWS_ENDPOINT_URL",
            "http://127.0.0.1:" + port,
            "AWS_ACCESS_KEY_ID",
            KEY_ID,
            "AWS_SECRET_ACCESS_KEY",
            SECRET,
            "AWS_REGION",
            "us-east-1",
            "AWS_EC2_METADATA_DISABLED",
            "true",
            "XDG_CACHE_HOME",
            home.toAbsolutePath().resolve("cache").toString(),
            "HOME",
            home.toString()));
  }

  @Override
  public void close() {
    process.close();
  }
}
