<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.whorl</groupId>
    <artifactId>whorl-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>whorl-dedup-pipeline</artifactId>
  <description>Deduplicating backup and restore: chunks, containers and snapshots.</description>

  <properties>
    <test.jvm.args>-Xmx1g --enable-native-access=ALL-UNNAMED -Djdk.http.auth.tunneling.disabledSchemes=</test.jvm.args>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-index</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-flashcache</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-device</artifactId>
      <type>test-jar</type>
    </dependency>
    <dependency>
      <groupId>com.github.luben</groupId>
      <artifactId>zstd-jni</artifactId>
    </dependency>
    <dependency>
      <groupId>commons-codec</groupId>
      <artifactId>commons-codec</artifactId>
      <version>1.23.0</version>
    </dependency>
    <dependency>
      <groupId>org.bouncycastle</groupId>
      <artifactId>bcprov-jdk18on</artifactId>
      <version>1.87</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>software.amazon.awssdk</groupId>
      <artifactId>s3</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>software.amazon.awssdk</groupId>
      <artifactId>sts</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>software.amazon.awssdk</groupId>
      <artifactId>url-connection-client</artifactId>
      <optional>true</optional>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <!-- The crashing fake is in no module, so device.io is not exported to it. -->
              <useModulePath>false</useModulePath>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
