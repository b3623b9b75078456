package io.earmark.internal.sql;

import io.earmark.internal.predicate.Ordering.Family;
import io.earmark.internal.query.Quoting;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads dates and times: ISO 8601 only, which means the same under any setting of a session. */
final class Times {

  private static final String CLOCK = "\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d{1,6})?)?";
  private static final Pattern MOMENT =
      Pattern.compile(
          "(?<day>\\d{4}-\\d\\d-\\d\\d)(?:[ T](?<clock>"
              + CLOCK
              + ") ?(?<zone>Z|UTC|[+-]\\d\\d(?::?\\d\\d|:\\d\\d:\\d\\d)?)?)?");

  private Times() {}

  static String of(Family family, String literal) {
    String text = literal.trim();
    try {
      if (family == Family.TIME) {
        return time(text);
      }
      return Quoting.fold(text).matches("-?infinity") ? Quoting.fold(text) : moment(family, text);
    } catch (DateTimeException e) {
      throw new Misfit("there is no such date or time");
    }
  }

  private static String time(String text) {
    if (!text.matches(CLOCK)) {
      throw new Misfit("write it as '18:30:00', to the microsecond at most");
    }
    return text.matches("24:00[:.0]*") ? "24:00" : LocalTime.parse(text).toString();
  }

  private static String moment(Family family, String text) {
    Matcher parts = MOMENT.matcher(text);
    if (!parts.matches() || (family == Family.DATE && parts.group("clock") != null)) {
      throw new Misfit(
          switch (family) {
            case DATE -> "write it as '2030-12-31'";
            case TIMESTAMP -> "write it as '2030-12-31 18:30:00', to the microsecond at most";
            default -> "write it as '2030-12-31 18:30:00+01:00', to the microsecond at most";
          });
    }
    LocalDate day = inRange(LocalDate.parse(parts.group("day")));
    String clock = parts.group("clock");
    String zone = parts.group("zone");
    LocalDateTime local = day.atTime(clock == null ? LocalTime.MIDNIGHT : LocalTime.parse(clock));
    if (family != Family.TIMESTAMPTZ) {
      if (zone != null) {
        throw new Misfit("the column has no time zone");
      }
      return family == Family.DATE ? day.toString() : local.toString();
    }
    if (zone == null) {
      throw new Misfit("it needs a time and a zone, as in '2030-12-31 18:30:00+01:00'");
    }
    var instant = local.toInstant(zone.equals("UTC") ? ZoneOffset.UTC : ZoneOffset.of(zone));
    inRange(LocalDate.ofInstant(instant, ZoneOffset.UTC));
    return instant.toString();
  }

  private static LocalDate inRange(LocalDate day) {
    if (day.getYear() < 1 || day.getYear() > 9999) {
      throw new Misfit("the year must be from 1 to 9999");
    }
    return day;
  }
}
