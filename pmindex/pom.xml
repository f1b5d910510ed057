<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.whorl</groupId>
    <artifactId>whorl-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>whorl-pmindex</artifactId>
  <description>The index store for persistent memory.</description>

  <dependencies>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-index-core</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-index-core</artifactId>
      <type>test-jar</type>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-device</artifactId>
      <type>test-jar</type>
    </dependency>
    <dependency>
      <groupId>com.intel.pmem</groupId>
      <artifactId>llpl</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>net.openhft</groupId>
      <artifactId>chronicle-map</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <version>2.0.20</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <id>default-test</id>
            <configuration>
              <excludedGroups>optional-store</excludedGroups>
            </configuration>
          </execution>
          <!-- A JVM of their own for their flags, and tmpfs because the libraries sync often. -->
          <execution>
            <id>optional-stores</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <groups>optional-store</groups>
              <argLine>${test.jvm.args} "@${project.basedir}/optional-stores.options" -Djunit.jupiter.tempdir.factory.default=dev.whorl.device.testing.InMemory</argLine>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
