package io.earmark.cdi.internal.check;

import java.util.function.Predicate;
import io.earmark.cdi.internal.check.ClassFile.Member;
import io.earmark.cdi.internal.plan.BeanClass;
import io.earmark.cdi.internal.plan.Declared;
import java.io.IOException;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/** The calls through {@code this} by which a bean gets past its own annotations. */
final class SelfCalls {

  private static final System.Logger LOG = System.getLogger(SelfCalls.class.getName());

  private record Call(Member caller, Member callee) {}

  private final BeanClass bean;
  private final Map<Member, Method> methods = new HashMap<>();
  private final Set<Call> calls = new HashSet<>();

  private SelfCalls(BeanClass bean) {
    this.bean = bean;
    for (Method method : bean.methods()) {
      String descriptor =
          MethodType.methodType(method.getReturnType(), method.getParameterTypes())
              .toMethodDescriptorString();
      methods.putIfAbsent(new Member(method.getName(), descriptor), bean.implementation(method));
    }
    bean.lineage().forEach(this::read);
  }

  static void find(BeanClass bean, boolean enterprise, BiConsumer<String, String> mistakes) {
    SelfCalls self = new SelfCalls(bean);
    for (Call call : self.calls) {
      Method callee = self.methods.get(call.callee);
      if (callee != null
          && Placement.isMeant(bean, callee, enterprise)
          && !self.isHarmless(call.caller, callee)) {
        mistakes.accept(
            bean.name(callee),
            ("%s calls it through \"this\", which skips %s. Call it through an injected reference"
                    + " to the bean, or move it to another bean.")
                .formatted(sourceName(call.caller), Declared.of(bean, callee).describe()));
      }
    }
  }

  private void read(Class<?> type) {
    try {
      Optional<ClassFile> file = ClassFile.of(type);
      for (ClassFile.Body body : file.map(ClassFile::bodies).orElse(List.of())) {
        Receivers.calledOnThis(file.orElseThrow(), body)
            .forEach(callee -> calls.add(new Call(body.method(), callee)));
      }
    } catch (IOException | IndexOutOfBoundsException | IllegalArgumentException e) {
      LOG.log(
          System.Logger.Level.WARNING,
          type.getName() + " was not searched for calls through \"this\": " + e);
    }
  }

  private boolean isHarmless(Member caller, Method callee) {
    // An override that calls super has had its own annotations applied, which replace the others.
    if (callee.equals(methods.get(caller)) && overridesCode(callee)) {
      return true;
    }
    Declared needed = Declared.of(bean, callee);
    return needed.quotas().isEmpty()
        && (needed.roles().isEmpty() || isUnder(caller, has -> has.roles().equals(needed.roles()), new HashSet<>()))
        && (needed.attempts().isEmpty() || isUnder(caller, has -> !has.attempts().isEmpty(), new HashSet<>()));
  }

  private boolean overridesCode(Method method) {
    return bean.methods().stream()
        .filter(other -> !other.equals(method) && !Modifier.isAbstract(other.getModifiers()))
        .anyMatch(other -> bean.implementation(other).equals(method));
  }

  /** A private method or a lambda is under an annotation if all that call it are. */
 private boolean isUnder(Member member, Predicate<Declared> suits, Set<Member> visited) {
    if (!visited.add(member)) {
      return true;
    }
    Method method = methods.get(member);
    if (method != null && !Modifier.isPrivate(method.getModifiers())) {
      return suits.test(Declared.of(bean, method));
    }
    List<Member> callers =
        calls.stream().filter(call -> call.callee.equals(member)).map(Call::caller).toList();
    return callers.isEmpty()
        ? suits.test(Declared.on(bean.type()))
        : callers.stream().allMatch(caller -> isUnder(caller, suits, visited));
  }

  private static String sourceName(Member method) {
    return method.name().equals("<init>")
        ? "A constructor"
        : method.name().replaceFirst("^lambda\\$(.*)\\$[0-9]+$", "$1") + "()";
  }
}
