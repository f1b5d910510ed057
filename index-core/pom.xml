<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.whorl</groupId>
    <artifactId>whorl-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>whorl-index-core</artifactId>
  <description>The fingerprint index: its API, log, filter, cache and lookups.</description>

  <dependencies>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-device</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-device</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>test-jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
