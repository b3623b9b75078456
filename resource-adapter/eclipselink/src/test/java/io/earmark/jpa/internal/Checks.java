package io.earmark.jpa.internal;

import java.util.stream.Stream;

/** Runs what the extension does, where there is no CDI. */
public final class Checks {

  private Checks() {}

  /** Checks the open units, in an application whose archives have these classes. */
  public static void atDeployment(Class<?>... found) {
    EscrowExtension.requireEffect(
        Stream.of(found).flatMap(type -> Marked.in(type).stream()).toList());
  }
}
