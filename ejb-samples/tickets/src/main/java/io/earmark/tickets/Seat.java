package io.earmark.tickets;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** A named seat at one performance. */
@Entity
public class Seat {

  static final String STATE = "seat.state";
  static final String HELD = "held";
  static final String SOLD = "sold";

  @Id private String name = "";
  private String performance = "";
  private String state = "";

  @Column(name = "seat_row")
  private String row = "";

  /** Its key. */
  public String name() {
    return name;
  }

  /** Free, held or sold. */
  public String state() {
    return state;
  }

  String performance() {
    return performance;
  }

  String row() {
    return row;
  }

  void requireUnsold() {
    if (state.equals(SOLD)) {
      throw new SeatTakenException(name);
    }
  }

  void sell() {
    requireUnsold();
    state = SOLD;
  }
}
