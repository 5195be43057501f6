<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.rangecube</groupId>
    <artifactId>rangecube-parent</artifactId>
    <version>${revision}</version>
  </parent>

  <artifactId>rangecube-storage</artifactId>
  <description>Mapped files, copy-on-write blocks, checkpoints, locks and the journal.</description>

  <properties>
    <module.name>io.rangecube.storage</module.name>
    <application>false</application>
  </properties>

  <dependencies>
    <dependency><groupId>org.agrona</groupId><artifactId>agrona</artifactId></dependency>
    <!-- Only a writer opens the journal, so a project that only reads does without it. -->
    <dependency><groupId>net.openhft</groupId><artifactId>chronicle-bytes</artifactId><optional>true</optional></dependency>
  </dependencies>
</project>
