package io.earmark.cdi;

import io.earmark.cdi.internal.Earmarked;
import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives the method's transaction a quota before the method runs, so that its changes within the
 * range cannot be refused. The method still makes those changes itself.
 *
 * <pre>{@code
 * @Quota(column = "product.stock", each = "line : order.lines", key = "line.code", take = "line.quantity")
 * public void place(Order order) { ... }
 * }</pre>
 *
 * <p>All the ranges of a method are granted together, by {@link io.earmark.Quotas#begin}, or the
 * call fails with {@link io.earmark.RefusedException}. On a class or a stereotype it serves each
 * business method that has no {@code @Quota} of its own.
 *
 * <p>An expression is a parameter, by name or as {@code $1}, {@code $2} and so on, followed by any
 * properties, record components and public fields; or a number, or {@code 'text'}. Numbers combine
 * with {@code * + -}. A mistake fails the deployment.
 */
@Documented
@Earmarked
@Inherited
@InterceptorBinding
@Repeatable(Quota.List.class)
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface Quota {

  /** The governed column, as for {@link io.earmark.Earmark#escrow}. It is not an expression. */
  @Nonbinding
  String column() default "";

  /** An expression for each part of the primary key, or one of type {@link io.earmark.Key}. */
  @Nonbinding
  String[] key() default {};

  /** An expression for how much may be taken. */
  @Nonbinding
  String take() default "";

  /** An expression for how much may be added. */
  @Nonbinding
  String add() default "";

  /**
   * {@code name : expression}, for one range for each element of a collection or array, or each
   * entry of a map. The key and the amounts call the element by that name.
   */
  @Nonbinding
  String each() default "";

  /**
   * Instead of all the others: an expression for the handle of a quota or lease that was granted
   * earlier, which the transaction is to {@linkplain io.earmark.Earmark#use use}.
   */
  @Nonbinding
  String use() default "";

  /** What the compiler makes of several {@code @Quota}s in one place. */
  @Documented
  @Earmarked
  @Inherited
  @InterceptorBinding
  @Retention(RetentionPolicy.RUNTIME)
  @Target({ElementType.METHOD, ElementType.TYPE})
  @interface List {
    /** The annotations, in order. */
    @Nonbinding
    Quota[] value();
  }
}
