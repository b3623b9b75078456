package io.earmark.liberty;

import io.earmark.testkit.Database;
import java.io.File;
import java.nio.file.Path;
import java.util.Map;

/** An Open Liberty on the shipped configuration. */
public final class Liberty extends Server {

  private final String name;

  /** Lays out a server for this database, without starting it. */
  public Liberty(String name, Database database) {
    super(port -> ServerDirectory.create(name, database, port), "CWWKF0011I");
    this.name = name;
  }

  @Override
  protected ProcessBuilder command() {
    Path bin = Project.file("it/liberty/target/wlp/bin");
    ProcessBuilder builder =
        File.separatorChar == '\\'
            ? new ProcessBuilder(bin.resolve("server.bat").toString(), "run", name)
            : new ProcessBuilder("sh", bin.resolve("server").toString(), "run", name);
    Map<String, String> environment = builder.environment();
    // Liberty's own variables, and those of the shipped files, must not come from the user's shell.
    environment.keySet().removeIf(key -> key.matches("WLP_.*|DB_.*|LOG_DIR|LOG_FILE"));
    environment.put("WLP_USER_DIR", Project.file("it/liberty/target").toString());
    // These servers live for a minute, so a quick start is worth more than the best compiler.
    environment.put(
        "JVM_ARGS",
        "-Xmx1g -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote");
    return builder;
  }
}
