package io.earmark.jpa.internal;

import io.earmark.EarmarkException;
import io.earmark.EarmarkFactory;
import io.earmark.ErrorCode;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.function.Function;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/** Finds what a persistence unit's properties name. Plain Java may pass the objects themselves. */
@SuppressWarnings("BanJNDI") // The names are the deployer's, never a caller's.
final class Settings {

  private Settings() {}

  static EarmarkFactory factory(
      @Nullable Object property, Function<String, EarmarkException> mistake) {
    Object name = property == null ? "eis/earmark" : property;
    try {
      return name instanceof EarmarkFactory given
          ? given
          : (EarmarkFactory) InitialContext.doLookup(name.toString());
    } catch (NamingException | ClassCastException e) {
      throw mistake.apply(
          "there is no EarmarkFactory at "
              + name
              + " ("
              + e
              + "). Bind one there,"
              + " or name it in the persistence unit's property earmark.factory.");
    }
  }

  static TransactionSynchronizationRegistry registry(@Nullable Object property) {
    Object name = property == null ? "java:comp/TransactionSynchronizationRegistry" : property;
    try {
      return name instanceof TransactionSynchronizationRegistry given
          ? given
          : (TransactionSynchronizationRegistry) InitialContext.doLookup(name.toString());
    } catch (NamingException | ClassCastException e) {
      throw new EarmarkException(
          ErrorCode.BAD_CONFIGURATION,
          "There is no TransactionSynchronizationRegistry at "
              + name
              + ". Set the persistence unit's property earmark.registry.",
          e);
    }
  }

  static Duration copyLifetime(@Nullable Object property) {
    String text = property == null ? "P7D" : property.toString();
    try {
      Duration lifetime = Duration.parse(text);
      if (!lifetime.isNegative() && lifetime.toDays() <= 3650) {
        return lifetime;
      }
    } catch (DateTimeParseException e) {
      throw badLifetime(text);
    }
    throw badLifetime(text);
  }

  private static EarmarkException badLifetime(String text) {
    return new EarmarkException(
        ErrorCode.BAD_CONFIGURATION,
        "earmark.copyLifetime is '"
            + text
            + "', but must be a duration such as PT12H, up to P3650D.");
  }

  static EarmarkException notJta(Function<String, EarmarkException> mistake) {
    return mistake.apply(
        "its persistence unit is resource-local, so Earmark could not commit with it."
            + " Set transaction-type=\"JTA\", with an XA data source.");
  }
}
