package io.earmark.cdi.internal.plan;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Promise;
import io.earmark.Range;
import io.earmark.cdi.Quota;
import io.earmark.cdi.internal.expression.Scope;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The calls that one method's annotations stand for.
 *
 * @param site the method, as messages name it
 * @param roles the role to assume, if any
 * @param handles the quotas and leases to use
 * @param ranges those of the quota to begin
 * @param attempts how often {@code @Multiversion} may run it; 0 without that
 * @param mistakes why it cannot be applied, if it cannot
 */
public record Plan(
    String site,
    List<String> roles,
    List<Term> handles,
    List<Ranges> ranges, int attempts, List<String> mistakes) {

 private static final int MAX_ATTEMPTS = 100;

  /** Resolves all that applies to a method, and goes on after a mistake to find the others. */
  public static Plan of(BeanClass bean, Method method) {
    Declared declared = Declared.of(bean, method);
    Scope scope = Scope.of(bean.type(), method);
    List<Term> handles = new ArrayList<>();
    List<Ranges> ranges = new ArrayList<>();
    List<String> mistakes = new ArrayList<>();
    if (declared.roles().size() > 1) {
      mistakes.add(
          "Its stereotypes give it the roles %s. Choose one with a @TransactionRole of its own."
              .formatted(declared.roles()));
    }
    int attempts = declared.attempts().stream().findFirst().orElse(0);
    if (declared.attempts().size() > 1 || (!declared.attempts().isEmpty() && (attempts < 1 || attempts > MAX_ATTEMPTS))) {
      mistakes.add("@Multiversion has the attempts %s. Give it one number from 1 to %d.".formatted(declared.attempts(), MAX_ATTEMPTS));
    }
    for (Quota quota : declared.quotas()) {
      if (quota.use().isEmpty()) {
        Ranges.of(quota, scope, mistakes).ifPresent(ranges::add);
      } else if (quota.key().length == 0
          && (quota.column() + quota.take() + quota.add() + quota.each()).isEmpty()) {
        handles.add(Term.of("use", quota.use(), Term.Kind.HANDLE, scope, mistakes));
      } else {
        mistakes.add(
            Term.label("use", quota.use()) + " also has a range. Put that in a second @Quota.");
      }
    }
    return new Plan(
        bean.name(method),
        declared.roles(),
        List.copyOf(handles),
        List.copyOf(ranges), attempts,
        List.copyOf(mistakes));
  }

  /** The plan for an intercepted call. It does not rely on the deployment's having been checked. */
  public static Plan ofCall(BeanClass bean, Method called) {
    Method method = bean.implementation(called);
    Plan plan = of(bean, method);
    if (!plan.mistakes.isEmpty()) {
      throw new EarmarkException(
          ErrorCode.BAD_ANNOTATION, plan.site + ": " + String.join(" ", plan.mistakes));
    }
    if (plan.isEmpty() && plan.attempts == 0 && Declared.on(bean.type()).isEmpty()) {
      throw new EarmarkException(
          ErrorCode.BAD_ANNOTATION,
          plan.site
              + " has an Earmark annotation that is not in its class file, and so cannot be read."
              + " Write it in the source, or call Earmark from the method.");
    }
    return plan;
  }

  /** Whether it asks for nothing. */
  public boolean isEmpty() {
    return roles.isEmpty() && handles.isEmpty() && ranges.isEmpty();
  }

  /** Makes the calls, in the current transaction. Bad arguments are found before the first. */
  public void apply(Earmark earmark, @Nullable Object @Nullable [] given) {
    List<@Nullable Object> arguments = new ArrayList<>();
    if (given != null) {
      arguments.addAll(Arrays.asList(given));
    }
    List<Promise> promises =
        handles.stream()
            .map(handle -> (Promise) handle.value(arguments, ErrorCode.BAD_REQUEST, site))
            .toList();
    List<Range> wanted = new ArrayList<>();
    ranges.forEach(one -> one.addTo(wanted, arguments, site));

    // The role goes first, because its rules decide what the grant does about claims in its way.
    roles.forEach(earmark::assume);
    promises.forEach(earmark::use);
    if (!wanted.isEmpty()) {
      earmark.quotas().begin(wanted);
    }
  }
}
