package io.earmark;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.math.RoundingMode;

/** A column of all a router's databases. */
record RoutedEscrow(Router router, String column) implements Escrow {

  /** That of the first database that can be reached. */
  @Override
  public Definition definition() {
    EarmarkException away = null;
    for (Earmark database : router.all()) {
      try {
        return database.escrow(column).definition();
      } catch (EarmarkException e) {
        if (e.code() != ErrorCode.UNAVAILABLE) {
          throw e;
        }
        away = e;
      }
    }
    throw requireNonNull(away);
  }

  @Override
  public BigDecimal pin(Object key) {
    return at(key).pin(key);
  }

  @Override
  public BigDecimal multiply(Object key, BigDecimal factor, RoundingMode rounding) {
    return at(key).multiply(key, factor, rounding);
  }

  @Override
  public Numbers read(Object key) {
    return at(key).read(key);
  }

  @Override
  public Outcome tryTake(Object key, BigDecimal amount) {
    return at(key).tryTake(key, amount);
  }

  @Override
  public BigDecimal takeUpTo(Object key, BigDecimal limit) {
    return at(key).takeUpTo(key, limit);
  }

  @Override
  public Outcome tryAdd(Object key, BigDecimal amount) {
    return at(key).tryAdd(key, amount);
  }

  private Escrow at(Object key) {
    return router.forKey(key).escrow(column);
  }
}
