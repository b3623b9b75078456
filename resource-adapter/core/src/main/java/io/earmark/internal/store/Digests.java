package io.earmark.internal.store;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** Short names for texts that cannot be stored. */
public final class Digests {

  private Digests() {}

  /** The first half of a text's SHA-256, in hex. */
  public static String of(String text) {
    return whole(text).substring(0, 32);
  }

  /** All of a text's SHA-256, in hex. */
  public static String whole(String text) {
    try {
      byte[] digest =
          MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
      return HexFormat.of().formatHex(digest);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JDK has SHA-256.", e);
    }
  }
}
