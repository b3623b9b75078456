package io.earmark.cdi.internal.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.earmark.Earmark;
import io.earmark.Key;
import io.earmark.QuotaHandle;
import io.earmark.Quotas;
import io.earmark.Range;
import io.earmark.cdi.Quota;
import io.earmark.cdi.TransactionRole;
import io.earmark.cdi.internal.expression.Scope;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanTest {

  record Line(String code, int count, BigDecimal price) {}

  static class Holder<T> {
    public T content;
  }

  static class Order extends Holder<Line> {
    private final List<Line> lines;

    Order(Line... lines) {
      this.lines = List.of(lines);
    }

    public List<? extends Line> getLines() {
      return lines;
    }
  }

  interface Service<T> {
    void generic(T line);
  }

  static class Sound implements Service<Line> {
    @TransactionRole("clerk")
    @Quota(
        column = "p.stock",
        each = "l : order.lines",
        key = {"'it''s'", "l.code"},
        take = "l.count")
    @Quota(use = "cart")
    @Quota(
        column = "a.balance",
        key = "7",
        add = "order.content.price * order.content.count + 1 - 0.5")
    public void all(Order order, QuotaHandle cart) {}

    @Quota(column = "p.stock", each = "e : counts", key = "e.key", take = "e.value")
    @Quota(column = "p.stock", each = "id : $2", key = "id", add = "1")
    public void collections(Map<String, Long> counts, int[] ids) {}

    @Override
    @Quota(column = "p.stock", key = "line.code", take = "line.count", add = "line.price + 0")
    public void generic(Line line) {}
  }

  private final List<Object> calls = new ArrayList<>();

  @Test
  void theRoleComesFirstThenHandlesThenOneGrantOfAllRanges() {
    Order order = new Order(line("MUG", 2), line("JUG", 0), line("CUP", 1));
    order.content = new Line("", 3, new BigDecimal("0.10"));
    QuotaHandle cart = new QuotaHandle(UUID.randomUUID());

    call(Sound.class, "all", order, cart);

    assertThat(calls)
        .containsExactly(
            "clerk",
            cart,
            List.of(
                Range.take("p.stock", Key.of("it's", "MUG"), 2),
                Range.take("p.stock", Key.of("it's", "CUP"), 1),
                Range.add("a.balance", new BigDecimal("7"), new BigDecimal("0.80"))));
  }

  @Test
  void mapsAndArraysAreRangedOver() {
    call(Sound.class, "collections", Map.of("MUG", 5L), new int[] {4});

    assertThat(calls)
        .containsExactly(List.of(Range.take("p.stock", "MUG", 5), Range.add("p.stock", 4, 1)));
  }

  @Test
  void emptyCollectionsBeginNoQuota() {
    call(Sound.class, "collections", Map.of(), new int[0]);

    assertThat(calls).isEmpty();
  }

  @Test
  void aValueThatLooksLikeAnExpressionStaysAValue() {
    call(Service.class, "generic", line("${line.count}", 1));

    assertThat(calls).containsExactly(List.of(Range.take("p.stock", "${line.count}", 1)));
  }

  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
             ,  1, 0,            EM-204 @Quota(key = "line.code") of
          MUG, -1, 0,            EM-205 @Quota(take = "line.count") of
          MUG,  1,  ,            EM-205 @Quota(add = "line.price + 0") of
          MUG,  1, 1E+999999999, EM-205 A number
          """)
  void aBadArgumentIsNamed(String code, int count, BigDecimal price, String message) {
    assertThatThrownBy(() -> call(Sound.class, "generic", new Line(code, count, price)))
        .hasMessageStartingWith(message);
  }

  @Test
  void aBadArgumentIsFoundBeforeTheRoleIsAssumed() {
    assertThatThrownBy(() -> call(Sound.class, "all", null, new QuotaHandle(UUID.randomUUID())))
        .hasMessageContaining("met a null");
    assertThat(calls).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          AMOUNT | order.content.cuont     | Use one of code, count, price.
          AMOUNT | order.content.code      | It is a String. Make it an exact number
          AMOUNT | order.content.code * 2  | It computes with a String
          AMOUNT | $3                      | There is no parameter "$3". Use $1, order, $2, cart
          AMOUNT | ${order}                | not Expression Language
          AMOUNT | order.content.count()   | at character 20
          AMOUNT | 1 +                     | at character 4
          KEY    | order.class             | has no public getter
          KEY    | order                   | It is a Order. Make it a String
          HANDLE | cart.id                 | Make it a QuotaHandle
          """)
  void anExpressionIsCheckedAgainstStaticTypes(Term.Kind kind, String text, String message) {
    List<String> mistakes = new ArrayList<>();

    Term.of("x", text, kind, Scope.of(Sound.class, method(Sound.class, "all")), mistakes);

    assertThat(mistakes).singleElement().asString().contains(message);
  }

  @Test
  void withoutParameterNamesPositionsWorkAndNamesSayWhyNot() {
    // The JDK is compiled without -parameters.
    Scope scope = Scope.of(String.class, method(String.class, "repeat"));

    assertThat(scope.parse("$1").value(List.of(3))).isEqualTo(3);
    assertThatThrownBy(() -> scope.parse("count")).hasMessageContaining("-parameters, or use $1");
  }

  @Test
  void anInterceptedCallWithNothingToReadFails() {
    assertThatThrownBy(
            () -> Plan.ofCall(new BeanClass(Order.class), method(Order.class, "getLines")))
        .hasMessageStartingWith("EM-306");
  }

  private static Line line(String code, int count) {
    return new Line(code, count, BigDecimal.ZERO);
  }

  private static Method method(Class<?> type, String name) {
    return Stream.of(type.getMethods())
        .filter(m -> m.getName().equals(name))
        .findFirst()
        .orElseThrow();
  }

  private void call(Class<?> view, String name, Object... arguments) {
    InvocationHandler recorder =
        (proxy, method, given) -> {
          if (method.getName().equals("quotas")) {
            return proxy;
          }
          calls.add(given[0]);
          return null;
        };
    Class<?>[] types = {Earmark.class, Quotas.class};
    Earmark earmark =
        (Earmark) Proxy.newProxyInstance(getClass().getClassLoader(), types, recorder);
    Plan.ofCall(new BeanClass(Sound.class), method(view, name)).apply(earmark, arguments);
  }
}
