package io.earmark.cdi.internal.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.earmark.Definition;
import io.earmark.Earmark;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.Escrow;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AuditTest {

  private static final String REPORT = report();

  private static String report() {
    Audit audit = new Audit();
    Stream.of(Samples.Enterprise.class, Samples.SelfManaged.class)
        .forEach(t -> audit.bean(t, true));
    Stream.of(Samples.Torn.class, Samples.Managed.class, Samples.Calling.class)
        .forEach(t -> audit.bean(t, false));
    Archives.around(List.of(Samples.class)).annotated().stream()
        .filter(type -> type.getEnclosingClass() == Samples.class)
        .forEach(audit::other);
    return catchThrowable(() -> audit.conclude(AuditTest::database)).getMessage();
  }

  private static Earmark database() {
    InvocationHandler answers =
        (proxy, method, given) ->
            switch (method.getName()) {
              case "roles" -> List.of("owner", "clerk");
              case "definition" -> new Definition("p.stock", 0, List.of("code"), List.of());
              default -> proxy;
            };
    return earmark(answers);
  }

  private static Earmark earmark(InvocationHandler answers) {
    Class<?>[] types = {Earmark.class, Escrow.class};
    return (Earmark) Proxy.newProxyInstance(AuditTest.class.getClassLoader(), types, answers);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          Contract.promised()   | Move it to the bean's class
          Enterprise.dropped(   | Annotate the override too
          Enterprise.hidden()   | is private
          Enterprise.shared()   | is static
          Enterprise.local()    | Make it public
          Enterprise.callback() | not a business method
          Enterprise.unsupported() | is NOT_SUPPORTED
          Enterprise.later()    | no caller's transaction reaches it
          SelfManaged.own()     | manages its own transactions
          Torn.both()           | the roles [owner, clerk]
          Bare:                 | Make it a @Stereotype
          Managed.never()       | is NEVER
          Managed.observer(     | no caller's transaction reaches it
          Managed.nothing()     | has no amount
          Managed.half()        | at most 0 decimal places
          Managed.inexact(      | It is a double
          Managed.once(         | Use a Collection
          Managed.mixed(        | a second @Quota
          Calling.direct(       | careless() calls it through "this"
          Calling.referenced()  | careless() calls it through "this"
          Calling.inLambda()    | careless() calls it through "this"
          Calling.recursive(    | recursive() calls it through "this"
          Unchecked.unknown()   | not a bean
          """)
  void aMistakeIsNamedWithItsRemedy(String site, String remedy) {
    assertThat(REPORT.lines().filter(line -> line.contains("$" + site)))
        .singleElement()
        .asString()
        .contains(remedy);
  }

  @Test
  void nothingElseIsRefused() {
    assertThat(REPORT).doesNotContain(".fine").startsWith("EM-306").contains(" 23 mistakes:");
  }

  @Test
  void aDatabaseThatIsAwayIsAskedOnceAndFailsNothing() {
    List<String> asked = new ArrayList<>();

    concludeWith(ErrorCode.UNAVAILABLE, asked);

    assertThat(asked).containsExactly("roles");
  }

  @Test
  void aDatabaseWithoutEarmarkFailsTheDeployment() {
    assertThatThrownBy(() -> concludeWith(ErrorCode.WRONG_SCHEMA, new ArrayList<>()))
        .hasMessageContainingAll("EM-306", "EM-402");
  }

  private static void concludeWith(ErrorCode failure, List<String> asked) {
    Audit audit = new Audit();
    audit.bean(Samples.Unchecked.class, false);
    audit.conclude(
        () ->
            earmark(
                (proxy, method, given) -> {
                  asked.add(method.getName());
                  throw new EarmarkException(failure, "No.");
                }));
  }
}
