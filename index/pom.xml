<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.rangecube</groupId>
    <artifactId>rangecube-parent</artifactId>
    <version>${revision}</version>
  </parent>

  <artifactId>rangecube-index</artifactId>
  <description>Schemas, the index structures and the read API.</description>

  <properties>
    <module.name>io.rangecube</module.name>
    <application>false</application>
  </properties>

  <dependencies>
    <dependency><groupId>io.rangecube</groupId><artifactId>rangecube-storage</artifactId><version>${project.version}</version></dependency>
    <dependency><groupId>net.openhft</groupId><artifactId>chronicle-bytes</artifactId><scope>test</scope></dependency>
    <dependency><groupId>io.trino.tpch</groupId><artifactId>tpch</artifactId><scope>test</scope></dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <!-- The writer's tests ask their questions with these fixtures, so the jar must exist even if tests are skipped. -->
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution><goals><goal>test-jar</goal></goals><configuration><skip>false</skip></configuration></execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Unless single tests are named, the structures are tested a second time on the plain kernels. -->
      <id>plain-kernels</id>
      <activation><property><name>!test</name></property></activation>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>plain-kernels</id>
                <goals><goal>test</goal></goals>
                <configuration>
                  <includes>
                    <include>DenseLayoutTest</include>
                    <include>SparseLayoutTest</include>
                    <include>TimelineTest</include>
                  </includes>
                  <reportNameSuffix>plain</reportNameSuffix>
                  <systemPropertyVariables><rangecube.kernels>plain</rangecube.kernels></systemPropertyVariables>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
