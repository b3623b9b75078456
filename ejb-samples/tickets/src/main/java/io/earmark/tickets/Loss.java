package io.earmark.tickets;

import io.earmark.EarmarkEvent;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/** A cart, a hold on a seat, an allotment or a purchase that ended against its holder's will. */
@Entity
public class Loss {

  @Id private long event;
  private String type = "";
  private String claimant = "";
  private @Nullable String holder;
  private @Nullable String actor;
  private @Nullable String reason;

  @Column(name = "lost_at")
  private OffsetDateTime time = OffsetDateTime.MIN;

  /** For JPA. */
  protected Loss() {}

  Loss(EarmarkEvent news) {
    event = news.id();
    type = news.type().label();
    claimant = news.claimant().label();
    holder = news.holder();
    actor = news.by();
    reason = news.reason();
    time = news.time().atOffset(ZoneOffset.UTC);
  }

  /** The id of its event. */
  public long event() {
    return event;
  }

  /** When it happened. */
  public OffsetDateTime time() {
    return time;
  }

  /** Who lost what, to whom and why. */
  public String describe() {
    return claimant
        + (holder == null ? "" : " of " + holder)
        + " "
        + type
        + (actor == null ? "" : " by " + actor)
        + (reason == null ? "" : ": " + reason);
  }
}
