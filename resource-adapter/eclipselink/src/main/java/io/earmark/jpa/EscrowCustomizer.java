package io.earmark.jpa;

import io.earmark.jpa.internal.Unit;
import io.earmark.jpa.internal.Versioning;
import org.eclipse.persistence.sessions.Session;
import org.eclipse.persistence.sessions.SessionCustomizer;

/**
 * Gives {@link Escrowed} and {@link Multiversion} their effect in a persistence unit that names
 * this class as its {@code eclipselink.session.customizer}. A unit has one customizer, so an
 * application's own extends this one.
 */
public class EscrowCustomizer implements SessionCustomizer {

  /** EclipseLink calls this. */
  public EscrowCustomizer() {}

  @Override
  public final void customize(Session session) throws Exception {
    customizeFirst(session);
    Versioning.install(session);
    Unit.install(session);
  }

  /** The place for the application's own changes to the session. */
  protected void customizeFirst(Session session) throws Exception {}
}
