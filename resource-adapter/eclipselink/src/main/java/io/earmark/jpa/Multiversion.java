package io.earmark.jpa;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Reads an entity by key, and writes it, through its {@link
 * io.earmark.multiversion.VersionedTable}. A query by predicate still chooses among the terminated
 * rows. The table must be multiversion, and the unit must name {@link EscrowCustomizer}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Multiversion {}
