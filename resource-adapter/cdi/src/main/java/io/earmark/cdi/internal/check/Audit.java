package io.earmark.cdi.internal.check;

import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.cdi.internal.plan.BeanClass;
import io.earmark.cdi.internal.plan.Declared;
import io.earmark.cdi.internal.plan.Marks;
import io.earmark.cdi.internal.plan.Plan;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Collects the mistakes of one application: first of its beans, then of its other classes. */
final class Audit {

  private final SortedSet<String> mistakes = new TreeSet<>();
  private final List<Plan> plans = new ArrayList<>();
  private final Set<Class<?>> partsOfBeans = new HashSet<>();

  void bean(Class<?> type, boolean enterprise) {
    BeanClass bean = new BeanClass(type);
    partsOfBeans.addAll(bean.lineage());
    if (bean.lineage().stream().noneMatch(Audit::isAnnotated)) {
      return;
    }
    if (Marks.has(type, "jakarta.interceptor.Interceptor", "jakarta.decorator.Decorator")) {
      everywhereIn(type, "interceptors and decorators are not intercepted. Annotate the bean.");
      return;
    }
    bean.lineage().stream().filter(Class::isInterface).forEach(this::ofInterface);
    int before = plans.size();
    for (Method method : bean.methods()) {
      if (!bean.implementation(method).equals(method)) {
        Placement.ofOverridden(bean, method).ifPresent(why -> add(bean.name(method), why));
      } else if (Placement.isMeant(bean, method, enterprise)) {
        Plan plan = Plan.of(bean, method);
        plans.add(plan);
        plan.mistakes().forEach(why -> add(plan.site(), why));
        String annotations = Declared.of(bean, method).describe();
        Placement.obstacle(bean, method, enterprise)
            .or(() -> Demarcation.obstacle(bean, method, enterprise))
            .ifPresent(why -> add(plan.site(), useless(annotations, why)));
      }
    }
    Declared shared = Declared.on(type);
    if (plans.size() == before && !shared.isEmpty()) {
      add(type.getName(), useless(shared.describe(), "it has no business method. Remove it."));
    }
    SelfCalls.find(bean, enterprise, this::add);
  }

  /** A class that mentions an annotation, and may be no part of any bean. */
  void other(Class<?> type) {
    if (partsOfBeans.contains(type)) {
      return;
    }
    if (type.isAnnotation()) {
      if (!Marks.isCarrier(type)) {
        everywhereIn(type, "this annotation does not pass it on. Make it a @Stereotype.");
      }
    } else if (type.isInterface()) {
      ofInterface(type);
    } else if (!Marks.has(type, "jakarta.enterprise.inject.Alternative")) {
      // An alternative that this deployment has not selected is never called.
      everywhereIn(
          type,
          "the class is not a bean, nor the superclass of one. Give it a scope such as"
              + " @ApplicationScoped, or @Stateless, in an archive where beans are discovered,"
              + " and inject it.");
    }
  }

  /** Adds what the database says, and throws EM-306 if there is any mistake. */
  void conclude(Supplier<Earmark> earmark) {
    DatabaseCheck.run(plans, earmark, this::add);
    if (!mistakes.isEmpty()) {
      throw new EarmarkException(
          ErrorCode.BAD_ANNOTATION,
          "The application's Earmark annotations have %d %s:\n  %s"
              .formatted(
                  mistakes.size(),
                  mistakes.size() == 1 ? "mistake" : "mistakes",
                  String.join("\n  ", mistakes)));
    }
  }

  private static boolean isAnnotated(Class<?> type) {
    return !Declared.on(type).isEmpty()
        || Stream.of(type.getDeclaredMethods()).anyMatch(m -> !Declared.on(m).isEmpty());
  }

  private void ofInterface(Class<?> type) {
    everywhereIn(type, "it is on an interface. Move it to the bean's class.");
  }

  private void everywhereIn(Class<?> type, String why) {
    if (!Declared.on(type).isEmpty()) {
      add(type.getName(), useless(Declared.on(type).describe(), why));
    }
    for (Method method : type.getDeclaredMethods()) {
      Declared own = Declared.on(method);
      if (!method.isSynthetic() && !own.isEmpty()) {
        add(new BeanClass(type).name(method), useless(own.describe(), why));
      }
    }
  }

  private static String useless(String annotations, String why) {
    return annotations + " can have no effect: " + why;
  }

  private void add(String site, String mistake) {
    mistakes.add(site + ": " + mistake);
  }
}
