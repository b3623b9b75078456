package io.earmark.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.UUID;
import javax.transaction.xa.Xid;

/** An xid for tests that play the transaction manager. */
public record FreshXid(UUID id) implements Xid {

  public FreshXid() {
    this(UUID.randomUUID());
  }

  @Override
  public int getFormatId() {
    return 7;
  }

  @Override
  public byte[] getGlobalTransactionId() {
    return id.toString().getBytes(UTF_8);
  }

  @Override
  public byte[] getBranchQualifier() {
    return new byte[] {1};
  }
}
