package io.earmark.gateway;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.wire.Problem;
import io.earmark.internal.wire.Protocol;
import jakarta.ws.rs.ClientErrorException;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.MessageBodyReader;
import jakarta.ws.rs.ext.MessageBodyWriter;
import jakarta.ws.rs.ext.Provider;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.Map;

/** Reads and writes the records. No message quotes a class's name or a request's text. */
@Provider
@Consumes(MediaType.APPLICATION_JSON)
@Produces({MediaType.APPLICATION_JSON, Problem.TYPE})
public class JsonBodies implements MessageBodyReader<Object>, MessageBodyWriter<Object> {

  private static final JsonMapper MAPPER =
      JsonMapper.builder()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
          .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
          .build();

  @Override
  public boolean isReadable(
      Class<?> type, Type generic, Annotation[] annotations, MediaType media) {
    return type.isRecord();
  }

  @Override
  public Object readFrom(
      Class<Object> type,
      Type generic,
      Annotation[] annotations,
      MediaType media,
      MultivaluedMap<String, String> headers,
      InputStream body) {
    try {
      byte[] bytes = body.readNBytes(Protocol.MAX_BYTES + 1);
      if (bytes.length > Protocol.MAX_BYTES) {
        throw new ClientErrorException(413);
      }
      Object read = MAPPER.readValue(bytes, type);
      if (read == null) {
        throw new EarmarkException(ErrorCode.BAD_REQUEST, "The request's body is null.");
      }
      return read;
    } catch (JsonMappingException e) {
      throw e.getCause() instanceof EarmarkException limit ? limit : misfit(e);
    } catch (IOException e) {
      String where =
          e instanceof JsonProcessingException json && json.getLocation() != null
              ? " at line %d, column %d"
                  .formatted(json.getLocation().getLineNr(), json.getLocation().getColumnNr())
              : "";
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST, "The request's body is not JSON" + where + ".");
    }
  }

  private static EarmarkException misfit(JsonMappingException e) {
    String place =
        e.getPath().stream()
            .map(
                step ->
                    step.getFieldName() == null
                        ? String.valueOf(step.getIndex())
                        : step.getFieldName())
            .collect(joining("/", "/", ""));
    return new EarmarkException(
        ErrorCode.BAD_REQUEST,
        "In the request, %s %s. See openapi.json."
            .formatted(
                io.earmark.internal.program.Type.shown(place),
                e instanceof UnrecognizedPropertyException
                    ? "is not a known field"
                    : "is missing, malformed or of another type"));
  }

  @Override
  public boolean isWriteable(
      Class<?> type, Type generic, Annotation[] annotations, MediaType media) {
    return type.isRecord() || Map.class.isAssignableFrom(type);
  }

  @Override
  public void writeTo(
      Object value,
      Class<?> type,
      Type generic,
      Annotation[] annotations,
      MediaType media,
      MultivaluedMap<String, Object> headers,
      OutputStream body)
      throws IOException {
    body.write(MAPPER.writeValueAsBytes(value));
  }
}
