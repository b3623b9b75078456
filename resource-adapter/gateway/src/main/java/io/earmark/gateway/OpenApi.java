package io.earmark.gateway;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.wire.Problem;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * The OpenAPI document. It is made from the routes and the records, so it cannot drift from them.
 */
@Path("openapi.json")
public class OpenApi {

  private static final Map<Class<?>, Map<String, String>> SCALARS =
      Map.of(
          String.class,
          Map.of("type", "string"),
          UUID.class,
          Map.of("type", "string", "format", "uuid"),
          boolean.class,
          Map.of("type", "boolean"),
          int.class,
          Map.of("type", "integer", "format", "int32"),
          Integer.class,
          Map.of("type", "integer", "format", "int32"),
          long.class,
          Map.of("type", "integer", "format", "int64"),
          BigDecimal.class,
          Map.of("type", "number"));

  @GET
  @Produces(MediaType.APPLICATION_JSON)
  public Map<String, Object> document() {
    Map<String, Object> schemas = new TreeMap<>();
    Map<String, Map<String, Object>> paths = new TreeMap<>();
    for (Method route : DeviceRoutes.class.getMethods()) {
      Stream.of(route.getAnnotations())
          .map(one -> one.annotationType().getAnnotation(HttpMethod.class))
          .filter(Objects::nonNull)
          .forEach(
              verb -> {
                Path below = route.getAnnotation(Path.class);
                String path =
                    "/"
                        + DeviceRoutes.class.getAnnotation(Path.class).value()
                        + (below == null ? "" : "/" + below.value());
                paths
                    .computeIfAbsent(path, unused -> new TreeMap<>())
                    .put(verb.value().toLowerCase(Locale.ROOT), operation(route, schemas));
              });
    }
    return Map.of(
        "openapi", "3.1.0",
        "info",
            Map.of(
                "title",
                "Earmark gateway",
                "version",
                "1",
                "description",
                "Mobile transactions, leases and rows for offline devices. Every call is safe to repeat."),
        "servers", List.of(Map.of("url", ".")),
        "security", List.of(Map.of("basic", List.of())),
        "paths", paths,
        "components",
            Map.of(
                "schemas",
                schemas,
                "securitySchemes",
                Map.of("basic", Map.of("type", "http", "scheme", "basic"))));
  }

  private static Map<String, Object> operation(Method route, Map<String, Object> schemas) {
    Map<String, Object> operation =
        new TreeMap<>(
            Map.of(
                "operationId",
                route.getName(),
                "summary",
                route.getAnnotation(Summary.class).value()));
    List<Object> parameters = new ArrayList<>();
    for (Parameter parameter : route.getParameters()) {
      PathParam inPath = parameter.getAnnotation(PathParam.class);
      QueryParam inQuery = parameter.getAnnotation(QueryParam.class);
      if (inPath == null && inQuery == null) {
        operation.put(
            "requestBody",
            Map.of(
                "required",
                true,
                "content",
                content(MediaType.APPLICATION_JSON, parameter.getType(), schemas)));
      } else {
        parameters.add(
            Map.of(
                "name",
                inPath == null ? inQuery.value() : inPath.value(),
                "in",
                inPath == null ? "query" : "path",
                "required",
                true,
                "schema",
                Map.of("type", "string")));
      }
    }
    operation.put("parameters", parameters);
    boolean empty = route.getReturnType() == void.class;
    operation.put(
        "responses",
        Map.of(
            empty ? "204" : "200",
            empty
                ? Map.of("description", "Done.")
                : Map.of(
                    "description",
                    "Done.",
                    "content",
                    content(MediaType.APPLICATION_JSON, route.getReturnType(), schemas)),
            "default",
            Map.of(
                "description",
                "An error, with Earmark's code.",
                "content",
                content(Problem.TYPE, Problem.class, schemas))));
    return operation;
  }

  private static Map<String, Object> content(
      String mediaType, Class<?> type, Map<String, Object> schemas) {
    return Map.of(mediaType, Map.of("schema", named(type, schemas)));
  }

  private static Object schema(AnnotatedType type, Map<String, Object> schemas) {
    Object plain;
    if (type instanceof AnnotatedParameterizedType generic) {
      AnnotatedType[] parts = generic.getAnnotatedActualTypeArguments();
      Object element = schema(parts[parts.length - 1], schemas);
      plain =
          ((ParameterizedType) type.getType()).getRawType() == Map.class
              ? Map.of("type", "object", "additionalProperties", element)
              : Map.of("type", "array", "items", element);
    } else {
      plain = named((Class<?>) type.getType(), schemas);
    }
    return isNullable(type) ? Map.of("anyOf", List.of(plain, Map.of("type", "null"))) : plain;
  }

  private static boolean isNullable(AnnotatedType type) {
    return Stream.of(type.getAnnotations())
        .anyMatch(one -> one.annotationType().getSimpleName().equals("Nullable"));
  }

  private static Object named(Class<?> type, Map<String, Object> schemas) {
    if (type.isEnum()) {
      return Map.of(
          "type",
          "string",
          "enum",
          Stream.of(type.getEnumConstants()).map(String::valueOf).toList());
    } else if (!type.isRecord()) {
      return requireNonNull(SCALARS.get(type), type.getName());
    }
    Map<String, Object> properties = new LinkedHashMap<>();
    List<String> required = new ArrayList<>();
    for (RecordComponent part : type.getRecordComponents()) {
      properties.put(part.getName(), schema(part.getAnnotatedType(), schemas));
      if (!isNullable(part.getAnnotatedType()) && !part.getType().isPrimitive()) {
        required.add(part.getName());
      }
    }
    schemas.put(
        type.getSimpleName(),
        Map.of("type", "object", "properties", properties, "required", required));
    return Map.of("$ref", "#/components/schemas/" + type.getSimpleName());
  }
}
