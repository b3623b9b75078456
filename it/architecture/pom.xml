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

  <artifactId>earmark-architecture</artifactId>
  <description>The rules on what may depend on what, and on what the manual must cover.</description>

  <dependencies>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-connector</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-cdi</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-eclipselink</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-device</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-json</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.earmark</groupId>
      <artifactId>earmark-cli</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-install-plugin</artifactId>
        <configuration>
          <skip>true</skip>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
