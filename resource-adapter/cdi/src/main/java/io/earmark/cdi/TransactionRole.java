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
 * Has the method's transaction {@linkplain io.earmark.Earmark#assume assume} a role before the
 * method runs, and before any {@link Quota} of the method is asked for.
 *
 * <p>The role lasts until the transaction ends, so a caller whose transaction the method joined
 * keeps it. On a class or a stereotype it serves each business method that names no role itself.
 */
@Documented
@Earmarked
@Inherited
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface TransactionRole {

  /** The role's name. It is not an expression: a caller must not get to choose its role. */
  @Nonbinding
  String value();
}
