<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.rangecube</groupId>
    <artifactId>rangecube-parent</artifactId>
    <version>${revision}</version>
    <relativePath>../..</relativePath>
  </parent>
  <artifactId>rangecube-python-tests</artifactId>
  <description>Compares the Python package with the Java reader, on the generated cubes of the writer's tests.</description>
  <properties>
    <module.name>io.rangecube.python</module.name>
    <maven.install.skip>true</maven.install.skip>
  </properties>
  <dependencies>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-ingest</artifactId><version>${project.version}</version><scope>test</scope></dependency>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-ingest</artifactId><version>${project.version}</version><type>test-jar</type><scope>test</scope></dependency>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-index</artifactId><version>${project.version}</version><type>test-jar</type><scope>test</scope></dependency>
    <dependency><groupId>org.duckdb</groupId><artifactId>duckdb_jdbc</artifactId><scope>test</scope></dependency>
  </dependencies>
</project>
