package io.earmark.fieldsales;

import io.earmark.EarmarkException;
import io.earmark.device.Device;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Opens a device, and reads commands until the input ends. */
@Command(
    name = "field-sales",
    mixinStandardHelpOptions = true,
    header = "Example: FIELD_SALES_PASSWORD=... field-sales --user ann --trust gateway.pem",
    description =
        "A salesperson's device. The password is asked for, unless FIELD_SALES_PASSWORD has it.")
public final class FieldSales implements Callable<Integer> {

  @Option(names = "--gateway", paramLabel = "URL", description = "Default: ${DEFAULT-VALUE}.")
  URI gateway = URI.create("https://127.0.0.1:9443/gateway");

  @Option(names = "--user", required = true, paramLabel = "NAME", description = "Who signs in.")
  String user = "";

  @Option(
      names = "--trust",
      paramLabel = "FILE",
      description = "The gateway's certificate, unless the JDK trusts it.")
  @Nullable Path certificate;

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "Where the device keeps its data. Default: the user's name.")
  @Nullable Path file;

  /** Runs it. */
  public static void main(String[] args) {
    System.exit(new CommandLine(new FieldSales()).execute(args));
  }

  @Override
  public Integer call() throws IOException {
    String password = password();
    if (password == null) {
      System.err.println("Set FIELD_SALES_PASSWORD, since there is no terminal to ask on.");
      return CommandLine.ExitCode.USAGE;
    }
    try {
      Device.Builder builder =
          Device.builder(file == null ? Path.of(user) : file, gateway).signIn(user, password);
      try (Device device = (certificate == null ? builder : builder.trusting(certificate)).open()) {
        new Shell(device, new PrintWriter(System.out, true, Charset.defaultCharset()))
            .run(new BufferedReader(new InputStreamReader(System.in, Charset.defaultCharset())));
      }
      return CommandLine.ExitCode.OK;
    } catch (EarmarkException e) {
      System.err.println(e.getMessage());
      return CommandLine.ExitCode.SOFTWARE;
    }
  }

  @SuppressWarnings("SystemConsoleNull") // Console.isTerminal does not exist in Java 17.
  private static @Nullable String password() {
    String given = System.getenv("FIELD_SALES_PASSWORD");
    char[] typed =
        given != null || System.console() == null
            ? null
            : System.console().readPassword("Password: ");
    return typed == null ? given : new String(typed);
  }
}
