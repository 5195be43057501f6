<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.rangecube</groupId>
    <artifactId>rangecube-parent</artifactId>
    <version>${revision}</version>
  </parent>

  <artifactId>rangecube-ingest</artifactId>
  <description>The write API: the live pipeline, recovery and file loading.</description>

  <properties>
    <module.name>io.rangecube.ingest</module.name>
    <application>false</application>
  </properties>

  <dependencies>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-index</artifactId><version>${project.version}</version></dependency>
    <dependency><groupId>net.openhft</groupId><artifactId>chronicle-bytes</artifactId></dependency>
    <dependency><groupId>com.lmax</groupId><artifactId>disruptor</artifactId></dependency>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-file-readers</artifactId><version>${project.version}</version></dependency>
    <dependency><groupId>org.duckdb</groupId><artifactId>duckdb_jdbc</artifactId><scope>test</scope></dependency>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-index</artifactId><version>${project.version}</version><type>test-jar</type><scope>test</scope></dependency>
  </dependencies>

  <build>
    <resources>
      <resource><directory>src/main/resources</directory><filtering>true</filtering></resource>
    </resources>
    <plugins>
      <plugin>
        <!-- The Python package is tested on the same generated cubes. -->
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution><goals><goal>test-jar</goal></goals></execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration><argLine>${writer.flags} ${test.flags} ${test.lateCompiling}</argLine></configuration>
      </plugin>
    </plugins>
  </build>
</project>
