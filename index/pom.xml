<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.whorl</groupId>
    <artifactId>whorl-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>whorl-index</artifactId>
  <description>The fingerprint index with its three stores, as one dependency.</description>

  <dependencies>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-index-core</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-pmindex</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-ssdindex</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-hddindex</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- What a user of this artifact gets, for the tests to run on. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>generate-test-resources</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <skip>${maven.test.skip}</skip>
              <includeScope>runtime</includeScope>
              <outputFile>${project.build.directory}/classpath</outputFile>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
