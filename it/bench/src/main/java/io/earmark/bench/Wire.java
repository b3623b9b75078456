package io.earmark.bench;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.concurrent.atomic.LongAdder;
import javax.net.SocketFactory;
import org.apache.commons.io.input.ProxyInputStream;
import org.apache.commons.io.output.ProxyOutputStream;
import org.postgresql.ds.common.BaseDataSource;

/** Sockets for the JDBC driver that count round trips: each read that follows a write. */
public final class Wire extends SocketFactory {

  private static final LongAdder ROUND_TRIPS = new LongAdder();

  /** For the driver. */
  public Wire() {}

  static <S extends BaseDataSource> S counted(S source) {
    source.setSocketFactory(Wire.class.getName());
    return source;
  }

  /** Of all such sockets, so far. */
  static long roundTrips() {
    return ROUND_TRIPS.sum();
  }

  @Override
  public Socket createSocket() {
    return new Counting();
  }

  @Override
  public Socket createSocket(String host, int port) throws IOException {
    throw unconnectedOnly();
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress local, int localPort)
      throws IOException {
    throw unconnectedOnly();
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    throw unconnectedOnly();
  }

  @Override
  public Socket createSocket(InetAddress host, int port, InetAddress local, int localPort)
      throws IOException {
    throw unconnectedOnly();
  }

  private static IOException unconnectedOnly() {
    return new IOException("The driver connects its sockets itself.");
  }

  private static final class Counting extends Socket {
    private boolean wrote;

    @Override
    public InputStream getInputStream() throws IOException {
      return new ProxyInputStream(super.getInputStream()) {
        @Override
        protected void beforeRead(int bytes) {
          if (wrote) {
            wrote = false;
            ROUND_TRIPS.increment();
          }
        }
      };
    }

    @Override
    public OutputStream getOutputStream() throws IOException {
      return new ProxyOutputStream(super.getOutputStream()) {
        @Override
        protected void beforeWrite(int bytes) {
          wrote = true;
        }
      };
    }
  }
}
