package io.earmark.internal.engine;

import java.util.function.Function;

/** Finds the scope that a call made now belongs to. */
public interface Scopes {
  /** Makes a call in it. */
  <T> T in(Function<Scope, T> call);

  /** Always the same one. */
  static Scopes of(Scope scope) {
    return new Scopes() {
      @Override
      public <T> T in(Function<Scope, T> call) {
        return call.apply(scope);
      }
    };
  }
}
