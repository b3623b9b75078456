package io.earmark.jpa;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes each change to an entity's field a take or an add on its governed column, in place of an
 * UPDATE. Such a change conflicts with no other, and does not raise the entity's version.
 *
 * <p>The field, or getter, is a whole number or a {@code BigDecimal}. The persistence unit names
 * {@link EscrowCustomizer}.
 *
 * <p>A bound is written as for {@code earmark column add}: a number, a column, or minus a column.
 * The database's bounds are the ones in force. One that is stated here must agree with them, or the
 * deployment fails.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.FIELD, ElementType.METHOD})
public @interface Escrowed {

  /** The lowest value allowed. */
  String min() default "";

  /** What the value must stay above. */
  String above() default "";

  /** The highest value allowed. */
  String max() default "";

  /** What the value must stay below. */
  String below() default "";
}
