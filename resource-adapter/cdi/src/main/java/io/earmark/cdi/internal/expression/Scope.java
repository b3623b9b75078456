package io.earmark.cdi.internal.expression;

import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** The variables that an expression can name: a method's parameters, then perhaps an element. */
public final class Scope {

  private final Map<String, Expression> variables;
  private final List<Parameter> parameters;

  private Scope(Map<String, Expression> variables, List<Parameter> parameters) {
    this.variables = variables;
    this.parameters = parameters;
  }

  /** The parameters of a method, with the types that they have in this bean. */
  public static Scope of(Class<?> bean, Method method) {
    Map<String, Expression> variables = new LinkedHashMap<>();
    List<Parameter> parameters = List.of(method.getParameters());
    for (int i = 0; i < parameters.size(); i++) {
      Parameter parameter = parameters.get(i);
      StaticType type =
          StaticType.of(bean).resolve(parameter.getParameterizedType(), method.getDeclaringClass());
      Expression variable = new Expression.Variable(i, type);
      variables.put("$" + (i + 1), variable);
      if (parameter.isNamePresent()) {
        variables.putIfAbsent(parameter.getName(), variable);
      }
    }
    return new Scope(variables, parameters);
  }

  /** Resolves an expression, or throws a {@link Mistake}. */
  public Expression parse(String text) {
    return new Parser(text, this).whole();
  }

  Scope with(String element, StaticType type) {
    Map<String, Expression> more = new LinkedHashMap<>(variables);
    if (more.put(element, new Expression.Variable(parameters.size(), type)) != null) {
      throw new Mistake("\"" + element + "\" is a parameter. Give the element another name.");
    }
    return new Scope(more, parameters);
  }

  Expression variable(String name) {
    Expression variable = variables.get(name);
    if (variable != null) {
      return variable;
    }
    StringJoiner message = new StringJoiner(" ").add("There is no parameter \"" + name + "\".");
    if (!name.startsWith("$") && !parameters.stream().allMatch(Parameter::isNamePresent)) {
      message.add("The class has no parameter names: compile it with -parameters, or");
      message.add("use");
    } else {
      message.add("Use");
    }
    List<String> choices = new ArrayList<>(variables.keySet());
    choices.add("a constant such as 2 or 'MUG'.");
    throw new Mistake(message.add(String.join(", ", choices)).toString());
  }
}
