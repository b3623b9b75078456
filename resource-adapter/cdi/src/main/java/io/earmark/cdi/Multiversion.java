package io.earmark.cdi;

import io.earmark.cdi.internal.Earmarked;
import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs a method in a transaction, and again in a new one if that loses a {@linkplain
 * io.earmark.Earmark#multiversion multiversion} row to a younger transaction. Any exception rolls
 * the transaction back.
 *
 * <p>If the caller has a transaction, the method joins it and runs once, because only the whole of
 * a transaction can be repeated. On an enterprise bean it needs
 * {@code @TransactionAttribute(SUPPORTS)}, so that the container starts none.
 */
@Documented
@Earmarked
@Inherited
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface Multiversion {

  /** How often the method may run in all, from 1 to 100. */
  @Nonbinding
  int attempts() default 5;
}
