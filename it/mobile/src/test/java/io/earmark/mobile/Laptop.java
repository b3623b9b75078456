package io.earmark.mobile;

import static org.assertj.core.api.Assertions.assertThat;

import io.earmark.liberty.Liberty;
import io.earmark.liberty.SalesOffice;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;

/** The sample's device as a process of its own, driven as a person would. */
final class Laptop implements AutoCloseable {

  private final Process process;
  private final Writer keyboard;
  private final BufferedReader screen;

  Laptop(Liberty gateway, String user, Path file) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx128m",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-jar",
            SalesOffice.SAMPLE.resolve("target/field-sales.jar").toString(),
            "--user",
            user,
            "--file",
            file.toString(),
            "--gateway",
            SalesOffice.address(gateway.uri("").getPort()).toString(),
            "--trust",
            SalesOffice.certificate(gateway).toString());
    builder.environment().put("FIELD_SALES_PASSWORD", SalesOffice.PASSWORD);
    process = builder.redirectErrorStream(true).start();
    keyboard = process.outputWriter();
    screen = process.inputReader();
    assertThat(answer()).startsWith("Device ");
  }

  /** Types each line, and returns what the last one prints. None but that may fail. */
  String type(String... lines) throws IOException {
    String answer = "";
    for (String line : lines) {
      assertThat(answer).doesNotContain("EM-", "Usage:");
      begin(line);
      answer = answer();
    }
    return answer;
  }

  void begin(String line) throws IOException {
    keyboard.write(line + "\n");
    keyboard.flush();
  }

  /** All up to the next prompt. */
  String answer() throws IOException {
    StringBuilder text = new StringBuilder();
    while (!text.toString().endsWith("\n> ") && !text.toString().equals("> ")) {
      int c = screen.read();
      assertThat(c).as("The device has ended: %s", text).isNotNegative();
      text.append((char) c);
    }
    return text.substring(0, text.length() - 2).replace("\r", "");
  }

  /** SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
