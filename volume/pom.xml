<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.whorl</groupId>
    <artifactId>whorl-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>whorl-volume</artifactId>
  <description>A deduplicating block volume that survives power loss without a journal.</description>

  <dependencies>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-index</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.whorl</groupId>
      <artifactId>whorl-device</artifactId>
      <type>test-jar</type>
    </dependency>
  </dependencies>
</project>
