<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>io.rangecube</groupId>
  <artifactId>rangecube-parent</artifactId>
  <version>${revision}</version>
  <packaging>pom</packaging>
  <name>rangecube</name>
  <description>An off-heap, memory-mapped cube engine with exact range aggregates.</description>

  <modules>
    <module>storage</module>
    <module>index</module>
    <module>ingest/file-readers</module>
    <module>ingest</module>
    <module>cli</module>
    <module>examples</module>
    <module>bench</module>
  </modules>

  <properties>
    <!-- The version of every module. The Python package and the guide repeat it, which a test checks. -->
    <revision>2.0.0</revision>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <maven.compiler.release>25</maven.compiler.release>
    <!-- What a writing JVM needs; a reading one needs none of it. -->
    <writer.flags>--add-opens=java.base/java.lang=ALL-UNNAMED --add-opens=java.base/java.lang.reflect=ALL-UNNAMED --add-opens=java.base/sun.nio.ch=ALL-UNNAMED --add-exports=java.base/jdk.internal.ref=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow</writer.flags>
    <!-- Tests end too soon to gain from deep inlining, which would keep a core busy with compiling. -->
    <test.flags>--add-modules=jdk.incubator.vector -XX:+UseParallelGC -XX:FreqInlineSize=100 --enable-native-access=ALL-UNNAMED</test.flags>
    <!-- Only loops that are very hot go to the optimizing compiler. The soak compiles as any JVM does. -->
    <test.lateCompiling>-XX:Tier4InvocationThreshold=100000 -XX:Tier4MinInvocationThreshold=12000 -XX:Tier4CompileThreshold=300000 -XX:Tier4BackEdgeThreshold=400000</test.lateCompiling>
    <!-- For tests of the layers above the engine: no optimizing compiler, and so the plain kernels. -->
    <test.quickFlags>-XX:TieredStopAtLevel=1 -XX:+UseParallelGC --enable-native-access=ALL-UNNAMED</test.quickFlags>
    <test.excludedGroups>soak,large</test.excludedGroups>
    <!-- Modules that nobody depends on get no jars of sources and Javadoc. -->
    <application>true</application>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.junit</groupId>
        <artifactId>junit-bom</artifactId>
        <version>5.14.5</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <dependency>
        <groupId>net.openhft</groupId>
        <artifactId>chronicle-bytes</artifactId>
        <version>2026.4</version>
        <exclusions>
          <!-- It reports to a web service. -->
          <exclusion><groupId>net.openhft</groupId><artifactId>chronicle-analytics</artifactId></exclusion>
          <!-- Native helpers that the journal does not use: it syncs through the JDK. -->
          <exclusion><groupId>net.java.dev.jna</groupId><artifactId>*</artifactId></exclusion>
          <exclusion><groupId>com.github.jnr</groupId><artifactId>*</artifactId></exclusion>
        </exclusions>
      </dependency>
      <dependency><groupId>org.agrona</groupId><artifactId>agrona</artifactId><version>2.6.0</version></dependency>
      <dependency><groupId>com.lmax</groupId><artifactId>disruptor</artifactId><version>4.0.0</version></dependency>
      <dependency><groupId>org.duckdb</groupId><artifactId>duckdb_jdbc</artifactId><version>2.0.0.1</version></dependency>
      <dependency><groupId>io.trino.tpch</groupId><artifactId>tpch</artifactId><version>1.4</version></dependency>
      <dependency><groupId>org.hdrhistogram</groupId><artifactId>HdrHistogram</artifactId><version>2.2.2</version></dependency>
      <dependency><groupId>com.tngtech.archunit</groupId><artifactId>archunit</artifactId><version>1.5.1</version></dependency>
    </dependencies>
  </dependencyManagement>

  <dependencies>
    <dependency><groupId>org.jspecify</groupId><artifactId>jspecify</artifactId><version>1.0.1</version></dependency>
    <dependency><groupId>org.junit.jupiter</groupId><artifactId>junit-jupiter</artifactId><scope>test</scope></dependency>
    <dependency><groupId>org.assertj</groupId><artifactId>assertj-core</artifactId><version>3.27.7</version><scope>test</scope></dependency>
    <dependency><groupId>net.jqwik</groupId><artifactId>jqwik</artifactId><version>1.9.3</version><scope>test</scope></dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-source-plugin</artifactId>
        <version>3.4.0</version>
        <executions>
          <execution>
            <goals><goal>jar-no-fork</goal></goals>
            <configuration><skipSource>${application}</skipSource></configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-javadoc-plugin</artifactId>
        <version>3.12.0</version>
        <executions>
          <execution>
            <goals><goal>jar</goal></goals>
            <configuration>
              <skip>${application}</skip>
              <quiet>true</quiet>
              <doclint>all,-missing</doclint>
              <detectOfflineLinks>false</detectOfflineLinks>
              <excludePackageNames>io.rangecube.index*:io.rangecube.ingest.*</excludePackageNames>
              <additionalOptions><option>--add-modules=jdk.incubator.vector</option></additionalOptions>
              <additionalJOption>-J-XX:TieredStopAtLevel=1</additionalJOption>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-toolchains-plugin</artifactId>
        <version>3.3.0</version>
        <executions>
          <execution>
            <id>install-a-JDK-25-or-set-JAVA_HOME-to-one</id>
            <goals><goal>select-jdk-toolchain</goal></goals>
            <configuration><version>[25,)</version></configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <!-- Writes the version out in the POMs that are installed. -->
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
        <version>1.8.0</version>
        <executions>
          <execution>
            <phase>verify</phase>
            <goals><goal>flatten</goal></goals>
            <configuration>
              <flattenMode>resolveCiFriendliesOnly</flattenMode>
              <updatePomFile>true</updatePomFile>
              <outputDirectory>${project.build.directory}</outputDirectory>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.14.1</version>
        <configuration>
          <compilerArgs>
            <arg>--add-modules=jdk.incubator.vector</arg>
            <arg>-Xlint:all,-incubating,-processing,-classfile,-serial,-try,-path</arg>
            <arg>-Xpkginfo:always</arg>
            <arg>-J-XX:TieredStopAtLevel=1</arg>
          </compilerArgs>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.4</version>
        <configuration>
          <argLine>${writer.flags} ${test.flags}</argLine>
          <excludedGroups>${test.excludedGroups}</excludedGroups>
          <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
          <systemPropertyVariables>
            <rangecube.root>${maven.multiModuleProjectDirectory}</rangecube.root>
            <rangecube.writerFlags>${writer.flags}</rangecube.writerFlags>
          </systemPropertyVariables>
          <properties>
            <configurationParameters>
              jqwik.database=
              jqwik.seeds.whenfixed=ALLOW
              jqwik.reporting.onlyfailures=true
            </configurationParameters>
          </properties>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <version>3.4.2</version>
        <configuration>
          <archive>
            <manifest><addDefaultImplementationEntries>true</addDefaultImplementationEntries></manifest>
            <manifestEntries><Automatic-Module-Name>${module.name}</Automatic-Module-Name></manifestEntries>
          </archive>
        </configuration>
      </plugin>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.11.0</version>
        <configuration>
          <java>
            <palantirJavaFormat><version>2.103.0</version></palantirJavaFormat>
          </java>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <!-- Only the tests of large sizes, which take some seconds each. .ci/run runs them too. -->
      <id>large</id>
      <properties>
        <groups>large</groups>
        <test.excludedGroups>none</test.excludedGroups>
      </properties>
    </profile>
    <profile>
      <!-- Only the long tests. -->
      <id>soak</id>
      <properties>
        <groups>soak</groups>
        <test.lateCompiling/>
        <test.excludedGroups>none</test.excludedGroups>
      </properties>
    </profile>
    <profile>
      <!-- Adds the tests that compare the Python package with Java. They need pandas, which .ci/python installs. -->
      <id>python</id>
      <modules>
        <module>connectors/python</module>
      </modules>
    </profile>
    <profile>
      <!-- Adds the Spark connector, whose libraries are large and whose tests are slow. -->
      <id>spark</id>
      <modules>
        <module>connectors/spark</module>
      </modules>
    </profile>
    <profile>
      <!-- Error Prone on all code and NullAway on the source. Maven itself must run on JDK 25 for this. -->
      <id>lint</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <showWarnings>true</showWarnings>
              <compilerArgs combine.children="append">
                <arg>-Werror</arg>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>--should-stop=ifError=FLOW</arg>
              </compilerArgs>
              <annotationProcessorPaths combine.children="append">
                <path><groupId>com.google.errorprone</groupId><artifactId>error_prone_core</artifactId><version>2.50.0</version></path>
                <path><groupId>com.uber.nullaway</groupId><artifactId>nullaway</artifactId><version>0.14.4</version></path>
              </annotationProcessorPaths>
            </configuration>
            <executions>
              <execution>
                <id>default-compile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xplugin:ErrorProne -XepExcludedPaths:.*/generated-sources/.* -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=io.rangecube -XepOpt:NullAway:JSpecifyMode=true</arg>
                  </compilerArgs>
                </configuration>
              </execution>
              <execution>
                <id>default-testCompile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xplugin:ErrorProne -Xep:NullAway:OFF -XepOpt:NullAway:AnnotatedPackages=io.rangecube</arg>
                  </compilerArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
