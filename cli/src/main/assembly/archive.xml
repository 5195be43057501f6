<?xml version="1.0" encoding="UTF-8"?>
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
          xsi:schemaLocation="http://maven.apache.org/ASSEMBLY/2.2.0 https://maven.apache.org/xsd/assembly-2.2.0.xsd">
  <id>archive</id>
  <formats><format>tar.gz</format></formats>
  <files>
    <file><source>src/main/sh/rangecube</source><outputDirectory>bin</outputDirectory><fileMode>0755</fileMode></file>
    <file><source>src/main/sh/find-jdk.sh</source><outputDirectory>lib</outputDirectory></file>
    <file><source>src/main/sh/launch.sh</source><outputDirectory>lib</outputDirectory></file>
    <file><source>src/main/sh/start-up-cache.sh</source><outputDirectory>lib</outputDirectory></file>
    <file><source>target/lib/writer.args</source><outputDirectory>lib</outputDirectory></file>
    <file><source>target/rangecube.bash</source><outputDirectory>completion</outputDirectory></file>
  </files>
  <fileSets>
    <fileSet>
      <directory>..</directory>
      <outputDirectory>.</outputDirectory>
      <includes><include>README.md</include><include>LICENSE*</include><include>docs/**</include></includes>
    </fileSet>
  </fileSets>
  <dependencySets>
    <dependencySet><outputDirectory>lib</outputDirectory><scope>runtime</scope></dependencySet>
  </dependencySets>
</assembly>
