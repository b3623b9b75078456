<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.earmark</groupId>
    <artifactId>earmark-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>earmark-marketplace</artifactId>
  <packaging>war</packaging>
  <description>A shop that keeps selling while a partner's server is down with a transaction in doubt.</description>

  <dependencies>
    <!-- The API comes from the RAR. A second copy in the WAR would be other classes. -->
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-api</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-cdi</artifactId>
    </dependency>
    <dependency>
      <groupId>jakarta.platform</groupId>
      <artifactId>jakarta.jakartaee-api</artifactId>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>marketplace</finalName>
  </build>
</project>
