package io.earmark.connector.internal;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import javax.transaction.xa.XAException;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** An xid that is equal to another by value, and that the store keeps as text. */
final class BranchXid implements Xid, Serializable {

  private static final long serialVersionUID = 1L;
  private static final HexFormat HEX = HexFormat.of();

  private final int format;
  private final String global;
  private final String qualifier;

  private BranchXid(int format, String global, String qualifier) {
    this.format = format;
    this.global = global;
    this.qualifier = qualifier;
  }

  static BranchXid of(@Nullable Xid xid) throws XAException {
    byte[] global = xid == null ? null : xid.getGlobalTransactionId();
    if (xid == null || global == null) {
      throw XaErrors.of(XAException.XAER_INVAL, "The xid is null.");
    }
    byte[] qualifier = Objects.requireNonNullElse(xid.getBranchQualifier(), new byte[0]);
    return new BranchXid(xid.getFormatId(), HEX.formatHex(global), HEX.formatHex(qualifier));
  }

  static BranchXid parse(String text) {
    String[] parts = text.split(":", -1);
    return new BranchXid(Integer.parseInt(parts[0]), parts[1], parts[2]);
  }

  /** What all the xids of one global transaction share. */
  String global() {
    return format + ":" + global;
  }

  @Override
  public int getFormatId() {
    return format;
  }

  @Override
  public byte[] getGlobalTransactionId() {
    return HEX.parseHex(global);
  }

  @Override
  public byte[] getBranchQualifier() {
    return HEX.parseHex(qualifier);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    if (other instanceof BranchXid own) {
      return format == own.format && global.equals(own.global) && qualifier.equals(own.qualifier);
    }
    return other instanceof Xid xid
        && format == xid.getFormatId()
        && Arrays.equals(getGlobalTransactionId(), xid.getGlobalTransactionId())
        && Arrays.equals(getBranchQualifier(), xid.getBranchQualifier());
  }

  @Override
  public int hashCode() {
    return Objects.hash(format, global, qualifier);
  }

  @Override
  public String toString() {
    return global() + ":" + qualifier;
  }
}
