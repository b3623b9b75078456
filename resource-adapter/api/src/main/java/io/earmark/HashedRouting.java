package io.earmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Rendezvous hashing. Users' rows lie where this put them, so its answers must never change. */
record HashedRouting(List<String> databases) implements Routing {

  HashedRouting {
    if (databases.isEmpty() || Set.copyOf(databases).size() != databases.size()) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "Name at least one database, and each only once, not " + databases + ".");
    }
  }

  @Override
  public String databaseOf(List<String> key) {
    MessageDigest digest = sha256();
    String winner = databases.get(0);
    byte[] best = {};
    for (String database : databases) {
      digest.update(database.getBytes(UTF_8));
      for (String part : key) {
        digest.update((byte) 0);
        digest.update(part.getBytes(UTF_8));
      }
      byte[] score = digest.digest();
      if (Arrays.compareUnsigned(score, best) > 0) {
        winner = database;
        best = score;
      }
    }
    return winner;
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every Java platform has SHA-256.", e);
    }
  }
}
