package io.earmark.gateway;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.wire.Problem;
import io.earmark.internal.wire.Protocol;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.ext.ExceptionMapper;
import jakarta.ws.rs.ext.Provider;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.UUID;

/**
 * Every error as problem+json. What is wrong with the server goes to its log, and not to a device.
 */
@Provider
public class Problems implements ExceptionMapper<Exception> {

  private static final Logger LOG = System.getLogger("io.earmark");

  @Override
  public Response toResponse(Exception failure) {
    if (failure instanceof WebApplicationException web) {
      int status = web.getResponse().getStatus();
      return of(
          status,
          ErrorCode.BAD_REQUEST,
          switch (status) {
            case 404, 405 -> "There is no such route. See openapi.json.";
            case 413 -> "A request has at most " + Protocol.MAX_BYTES + " bytes.";
            case 406, 415 -> "Requests and answers are application/json.";
            default -> "The request is malformed.";
          });
    }
    ErrorCode code =
        failure instanceof EarmarkException known ? known.code() : ErrorCode.DATABASE_ERROR;
    if (failure instanceof EarmarkException known && (code.isRefusal() || code.isBadInput())) {
      return of(
          code == ErrorCode.NOT_PERMITTED
              ? 403
              : code == ErrorCode.UNKNOWN_NAME ? 404 : code.isRefusal() ? 409 : 400,
          code,
          known.reason());
    }
    String incident = UUID.randomUUID().toString().substring(0, 8);
    LOG.log(
        Level.WARNING,
        "The gateway could not serve a device (" + incident + "): " + failure.getMessage(),
        failure instanceof EarmarkException ? null : failure);
    return of(
        failure instanceof EarmarkException ? 503 : 500,
        code,
        "The server cannot do that now, and nothing is lost. Its log has the cause, under "
            + incident
            + ".");
  }

  static Response of(int status, ErrorCode code, String detail) {
    Response.ResponseBuilder response = Response.status(status).type(Problem.TYPE);
    if (status == 429 || status == 503) {
      response.header(HttpHeaders.RETRY_AFTER, 1);
    }
    return response
        .entity(
            new Problem(
                Response.Status.fromStatusCode(status).getReasonPhrase(),
                status,
                detail,
                code.id()))
        .build();
  }
}
