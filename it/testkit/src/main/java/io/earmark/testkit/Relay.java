package io.earmark.testkit;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * A loopback relay in front of a database, which can go away, fall silent, or cut one connection at
 * a message.
 */
public final class Relay implements AutoCloseable {

  /** PostgreSQL's Sync message, which ends each round trip. */
  private static final String SYNC = "S\0\0\0\4";

  /**
   * A round trip that was kept from the server when its client was cut off.
   *
   * @param server the connection that it was meant for, still open
   * @param text what the client sent, a character for each byte
   * @param ended done once the server has hung up
   */
  public record Intercepted(Socket server, String text, CompletableFuture<Boolean> ended) {

    /** Lets the server have it after all, and waits until it has dealt with it. */
    public void deliver() throws IOException {
      server.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
      server.shutdownOutput();
      ended.join();
    }

    /** Drops it, so that the server rolls back. */
    public void drop() throws IOException {
      server.close();
    }
  }

  private record Trap(String text, CompletableFuture<Intercepted> sprung) {}

  private final Database target;
  private final ServerSocket listener;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final AtomicReference<@Nullable Trap> trap = new AtomicReference<>();
  private final Set<Socket> muted = ConcurrentHashMap.newKeySet();
  private final AtomicInteger accepted = new AtomicInteger();
  private final AtomicLong allowance = new AtomicLong(Long.MAX_VALUE);
  private volatile boolean up = true;
  private volatile boolean silent;

  /** Starts a relay to this database. */
  public Relay(Database target) throws IOException {
    this.target = target;
    this.listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    spawn(this::accept);
  }

  /**
   * A data source through the relay. It sends each statement's text, for {@link #cutAt} to find.
   */
  public DataSource dataSource() {
    PGSimpleDataSource source = new Database(port(), target.name()).dataSource();
    source.setPrepareThreshold(0);
    source.setSslMode("disable");
    return source;
  }

  /** Where it listens. */
  public int port() {
    return listener.getLocalPort();
  }

  /** Cuts every connection and each new one, or stops doing so. */
  public void setUp(boolean up) {
    this.up = up;
    if (!up) {
      sockets.forEach(Relay::cut);
    }
  }

  /**
   * Swallows all that is sent either way, on every connection and each new one, and closes none.
   * When that ends new connections work again, but the others stay silent for good.
   */
  public synchronized void setSilent(boolean silent) {
    this.silent = silent;
    if (silent) {
      muted.addAll(sockets);
    }
  }

  /** Goes away, as {@link #setUp} does, once so many more bytes have passed, counting both ways. */
  public void goAwayAfter(long bytes) {
    allowance.set(bytes);
  }

  private void pass(byte[] buffer, int length, Socket to) throws IOException {
    long left = allowance.getAndAdd(-length);
    to.getOutputStream().write(buffer, 0, (int) Math.max(0, Math.min(left, length)));
    if (left < length) {
      allowance.set(Long.MAX_VALUE);
      setUp(false);
    }
  }

  /** How many connections it has been asked for. */
  public int accepted() {
    return accepted.get();
  }

  /** Cuts off the next client that sends this text, and keeps that round trip from the server. */
  public CompletableFuture<Intercepted> cutAt(String text) {
    Trap next = new Trap(text, new CompletableFuture<>());
    trap.set(next);
    return next.sprung();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    setUp(false);
  }

  private void accept() throws IOException {
    while (!listener.isClosed()) {
      Socket client = listener.accept();
      Socket server = new Socket(InetAddress.getLoopbackAddress(), target.port());
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      register(client, server);
      if (up) {
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        spawn(() -> forward(client, server, ended));
        spawn(() -> backward(server, client, ended));
      } else {
        cut(client);
        cut(server);
      }
    }
  }

  private synchronized void register(Socket client, Socket server) {
    accepted.incrementAndGet();
    sockets.addAll(List.of(client, server));
    setSilent(silent);
  }

  /** Reads the server to its end, even once the client has gone. */
  private void backward(Socket server, Socket client, CompletableFuture<Boolean> ended)
      throws IOException {
    try (server) {
      quietly(() -> answer(server, client));
      server.getInputStream().transferTo(OutputStream.nullOutputStream());
    } finally {
      if (!muted.contains(client)) {
        cut(client);
      }
      ended.complete(true);
    }
  }

  private void answer(Socket server, Socket client) throws IOException {
    byte[] buffer = new byte[1 << 13];
    InputStream in = server.getInputStream();
    for (int n = in.read(buffer); n >= 0; n = in.read(buffer)) {
      if (!muted.contains(client)) {
        pass(buffer, n, client);
      }
    }
  }

  private void forward(Socket client, Socket server, CompletableFuture<Boolean> ended)
      throws IOException {
    byte[] buffer = new byte[1 << 16];
    InputStream in = client.getInputStream();
    for (int n = in.read(buffer); n >= 0; n = in.read(buffer)) {
      if (muted.contains(client)) {
        continue;
      }
      Trap armed = trap.get();
      String text = new String(buffer, 0, n, StandardCharsets.ISO_8859_1);
      if (armed != null && text.contains(armed.text()) && trap.compareAndSet(armed, null)) {
        ByteArrayOutputStream kept = new ByteArrayOutputStream();
        kept.write(buffer, 0, n);
        while (!kept.toString(StandardCharsets.ISO_8859_1).endsWith(SYNC)) {
          kept.write(buffer, 0, in.read(buffer));
        }
        sockets.remove(server);
        armed
            .sprung()
            .complete(new Intercepted(server, kept.toString(StandardCharsets.ISO_8859_1), ended));
        cut(client);
        return;
      }
      pass(buffer, n, server);
    }
    if (!muted.contains(client)) {
      cut(server);
    }
  }

  private interface Pump {
    void run() throws IOException;
  }

  private static void spawn(Pump pump) {
    Thread thread = new Thread(() -> quietly(pump), "relay");
    thread.setDaemon(true);
    thread.start();
  }

  private static void cut(Socket socket) {
    quietly(socket::close);
  }

  private static void quietly(Pump pump) {
    try {
      pump.run();
    } catch (IOException e) {
      System.getLogger("relay").log(Level.TRACE, "A connection ended.", e);
    }
  }
}
