package io.earmark;

/**
 * What a server binds in JNDI, one for each database: {@code @Resource(lookup = "eis/earmark")}.
 */
public interface EarmarkFactory {

  /** Opens a handle. This is cheap, and does not reach the database. */
  Earmark open();
}
