package io.earmark.tickets;

import io.earmark.Earmark;
import io.earmark.ErrorCode;
import jakarta.annotation.Resource;
import jakarta.ejb.EJBException;
import jakarta.ejb.SessionContext;
import jakarta.ejb.Stateless;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.LockModeType;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.PersistenceException;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Books a sale in its caller's transaction, under whatever quota, lease or role that has. */
@Stateless
@TransactionAttribute(TransactionAttributeType.MANDATORY)
public class Till {

  @Inject private Earmark earmark;
  @PersistenceContext private EntityManager em;
  @Resource private SessionContext context;

  @Resource(lookup = "jdbc/tickets")
  private DataSource database;

  /** Sells standing tickets. */
  public Sale sellStanding(String performance, int tickets, BigDecimal price) {
    earmark.escrow(Performance.STANDING).take(performance, tickets);
    return book(performance, null, tickets, price);
  }

  /** Sells a seat that is not reserved, or that is by a lease which the transaction uses. */
  public Sale sellSeat(Seat seat, BigDecimal price) {
    // This is how the table's guard knows that JPA's update comes from the holder.
    // The server gives a transaction's JPA and JDBC one connection of their data source.
    try (Connection connection = database.getConnection()) {
      earmark.bind(connection);
      em.refresh(seat, LockModeType.PESSIMISTIC_WRITE);
      seat.sell();
      em.flush();
    } catch (SQLException e) {
      throw new EJBException(e);
    } catch (PersistenceException e) {
      throw String.valueOf(e.getMessage()).contains(ErrorCode.GUARD.id())
          ? new SeatTakenException(seat.name())
          : e;
    }
    return book(seat.performance(), seat.name(), 1, price);
  }

  private Sale book(String performance, @Nullable String seat, int tickets, BigDecimal price) {
    Sale sale = new Sale(context.getCallerPrincipal().getName(), performance, seat, tickets, price);
    em.persist(sale);
    return sale;
  }
}
