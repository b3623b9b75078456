package io.earmark.gateway;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.wire.Protocol;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A route for each call of the {@link Protocol}. Parameters arrive as text, so that a bad one gets
 * a message that names it.
 */
@ApplicationScoped
@Path("devices/{device}")
@Produces(MediaType.APPLICATION_JSON)
public class DeviceRoutes {

  @Inject private Backend backend;

  /** Where a page of a lease's reservations starts. */
  public record Page(int after) {}

  @PUT
  @Summary("Registers the device, and says which programs and columns it may use.")
  public Protocol.Welcome hello(@PathParam("device") String device) {
    return backend.serve(id(device), Protocol::hello);
  }

  @GET
  @Path("program")
  @Summary("The text of one version of a program.")
  public Protocol.Source program(
      @PathParam("device") String device,
      @QueryParam("name") String name,
      @QueryParam("version") String version) {
    return backend.serve(
        id(device), server -> server.program(text("name", name), small("version", version)));
  }

  @GET
  @Path("table")
  @Summary(
      "The columns and constraints of a table that the device reads, or that one of its programs names.")
  public TableModel table(@PathParam("device") String device, @QueryParam("name") String name) {
    return backend.serve(id(device), server -> server.table(text("name", name)));
  }

  @POST
  @Path("transactions")
  @Consumes(MediaType.APPLICATION_JSON)
  @Summary(
      "Runs up to 100 transactions in order, each once. Send those again that get no answer, or that wait.")
  public Protocol.Answers run(@PathParam("device") String device, Protocol.Batch batch) {
    return backend.serve(id(device), server -> server.run(batch));
  }

  @PUT
  @Path("lease")
  @Consumes(MediaType.APPLICATION_JSON)
  @Summary("Makes the device's lease last at least this long, or grants one.")
  public void prolong(@PathParam("device") String device, Protocol.Term term) {
    perform(device, server -> server.prolong(term));
  }

  @POST
  @Path("lease/reading")
  @Consumes(MediaType.APPLICATION_JSON)
  @Summary(
      "A page of the lease's reservations. The first, after 0, gives a new stamp, and voids requests that have an older one.")
  public Protocol.Holdings lease(@PathParam("device") String device, Page page) {
    return backend.serve(id(device), server -> server.lease(page.after()));
  }

  @DELETE
  @Path("lease")
  @Summary("Ends the lease.")
  public void release(@PathParam("device") String device, @QueryParam("stamp") String stamp) {
    perform(device, server -> server.release(number("stamp", stamp, 18)));
  }

  @POST
  @Path("lease/reservations")
  @Consumes(MediaType.APPLICATION_JSON)
  @Summary("Adds up to 1,000 reservations to the lease, or tops up its escrow reservations.")
  public void reserve(@PathParam("device") String device, Protocol.Wishes wishes) {
    perform(device, server -> server.reserve(wishes));
  }

  @DELETE
  @Path("lease/reservations/{number}")
  @Summary("Ends one reservation.")
  public void cancel(
      @PathParam("device") String device,
      @PathParam("number") String number,
      @QueryParam("stamp") String stamp) {
    perform(device, server -> server.cancel(number("stamp", stamp, 18), small("number", number)));
  }

  @POST
  @Path("hashes")
  @Consumes(MediaType.APPLICATION_JSON)
  @Summary(
      "A page of the keys and hashes of the rows that match a predicate, less the chunks that the device has.")
  public Protocol.Listing list(@PathParam("device") String device, Protocol.Scan scan) {
    return backend.serve(id(device), server -> server.list(scan));
  }

  @POST
  @Path("rows")
  @Consumes(MediaType.APPLICATION_JSON)
  @Summary("Those of up to 1,000 rows that differ from the device's copies.")
  public Protocol.Rows fetch(@PathParam("device") String device, Protocol.Fetch fetch) {
    return backend.serve(id(device), server -> server.fetch(fetch));
  }

  private void perform(String device, Consumer<Protocol> call) {
    backend.serve(
        id(device),
        server -> {
          call.accept(server);
          return server;
        });
  }

  private static UUID id(String device) {
    try {
      return (UUID) Type.UUID.read(device);
    } catch (Failure e) {
      throw new EarmarkException(ErrorCode.BAD_REQUEST, "A device's id is a UUID.");
    }
  }

  private static String text(String name, @Nullable String value) {
    if (value == null || !Type.isStorable(value)) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST, "The parameter " + name + " is missing, or has a NUL in it.");
    }
    return value;
  }

  private static int small(String name, @Nullable String value) {
    return (int) number(name, value, 9);
  }

  private static long number(String name, @Nullable String value, int digits) {
    if (value == null || !value.matches("[0-9]{1," + digits + "}")) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "The parameter " + name + " needs a number of up to " + digits + " digits.");
    }
    return Long.parseLong(value);
  }
}
