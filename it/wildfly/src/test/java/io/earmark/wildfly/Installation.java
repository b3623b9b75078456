package io.earmark.wildfly;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import io.earmark.container.Fixtures;
import io.earmark.container.crash.Tripwire;
import io.earmark.liberty.Project;
import io.earmark.liberty.ServerDirectory;
import io.earmark.testkit.Gate;
import io.earmark.testkit.Point;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;
import org.jboss.shrinkwrap.api.spec.JavaArchive;

/**
 * WildFly's distribution, set up by the shipped scripts as {@code docs/wildfly.md} tells a user to.
 * That is done once, and each server gets a copy of the resulting configuration.
 */
final class Installation {

  private static final Path TARGET = Project.file("it/wildfly/target");
  private static final Path HOME = TARGET.resolve("wildfly");
  private static final Path LIB = TARGET.resolve("lib");
  private static final String CONFIGURED = "earmark.xml";
  private static final Path CONFIGURATION = HOME.resolve("standalone/configuration");

  private static boolean done;

  private Installation() {}

  /** Replaces any earlier server of this name with one that has the adapter and nothing else. */
  static synchronized ServerDirectory server(String name) {
    try {
      if (!done) {
        configure();
        done = true;
      }
      ServerDirectory server = new ServerDirectory(TARGET.resolve("servers/" + name));
      server.delete(".");
      try (Stream<Path> files = Files.list(CONFIGURATION)) {
        files
            .filter(file -> file.toString().endsWith(".properties"))
            .forEach(file -> server.copy(file, "configuration/" + file.getFileName()));
      }
      server.copy(CONFIGURATION.resolve(CONFIGURED), "configuration/standalone.xml");
      server.copy(ServerDirectory.RAR, "deployments/earmark.rar");
      return server;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** One of the distribution's commands, with none of WildFly's variables from the user's shell. */
  static ProcessBuilder command(String script, String... arguments) {
    Path bin = HOME.resolve("bin");
    List<String> command =
        new ArrayList<>(
            File.separatorChar == '\\'
                ? List.of(bin.resolve(script + ".bat").toString())
                : List.of("sh", bin.resolve(script + ".sh").toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(key -> key.matches("JBOSS_.*|DB_.*|RUN_CONF|JAVA|DEBUG"));
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("NOPAUSE", "true");
    // These processes live for a minute, so a quick start is worth more than the best compiler.
    environment.put(
        "JAVA_OPTS",
        "-Xms256m -Xmx1g -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote -Djava.net.preferIPv4Stack=true");
    return builder;
  }

  private static void configure() throws IOException {
    ServerDirectory home = new ServerDirectory(HOME);
    home.delete("modules/org");
    home.delete("modules/tripwire");
    home.copy(CONFIGURATION.resolve("standalone.xml"), "standalone/configuration/" + CONFIGURED);
    Path glue = HOME.resolve("modules/system/layers/base/org/eclipse/persistence/main");
    try (Stream<Path> files = Files.list(glue)) {
      Path jar = files.filter(file -> file.toString().endsWith(".jar")).findFirst().orElseThrow();
      Files.copy(jar, LIB.resolve("jipijapa-eclipselink.jar"), REPLACE_EXISTING);
    }
    ShrinkWrap.create(JavaArchive.class)
        .addClasses(Tripwire.class, Gate.class, Point.class)
        .as(ZipExporter.class)
        .exportTo(LIB.resolve("tripwire.jar").toFile(), true);

    StringBuilder script = new StringBuilder("embed-server --server-config=" + CONFIGURED + "\n");
    for (String shipped : List.of("earmark.cli", "entities.cli", "samples.cli")) {
      script.append(Files.readString(Project.file("server-config/wildfly/" + shipped)));
    }
    script.append(Fixtures.text("wildfly/tests.cli"));
    run(Files.writeString(TARGET.resolve("setup.cli"), script));
  }

  private static void run(Path script) throws IOException {
    Path log = TARGET.resolve("setup.log");
    Process cli =
        command("jboss-cli", "-Dlib=" + LIB, "--file=" + script)
            .directory(TARGET.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      if (cli.onExit().orTimeout(3, TimeUnit.MINUTES).join().exitValue() != 0) {
        throw new IllegalStateException(script + " failed: " + Files.readString(log));
      }
    } finally {
      cli.descendants().forEach(ProcessHandle::destroyForcibly);
      cli.destroyForcibly();
    }
  }
}
