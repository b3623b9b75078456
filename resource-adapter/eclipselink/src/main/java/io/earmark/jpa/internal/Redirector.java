package io.earmark.jpa.internal;

import java.util.Collection;
import java.util.Objects;
import org.eclipse.persistence.internal.descriptors.ObjectBuilder;
import org.eclipse.persistence.internal.sessions.AbstractRecord;
import org.eclipse.persistence.internal.sessions.AbstractSession;
import org.eclipse.persistence.queries.DatabaseQuery;
import org.eclipse.persistence.queries.DoesExistQuery;
import org.eclipse.persistence.queries.ObjectLevelModifyQuery;
import org.eclipse.persistence.queries.QueryRedirector;
import org.eclipse.persistence.queries.ReadObjectQuery;
import org.eclipse.persistence.sessions.DataRecord;
import org.eclipse.persistence.sessions.Session;
import org.jspecify.annotations.Nullable;

/** Gives each write of a multiversion entity, and each read by key, a {@link RowMechanism}. */
final class Redirector implements QueryRedirector {

  private static final long serialVersionUID = 1L;

  private final transient VersionedEntity entity;

  Redirector(VersionedEntity entity) {
    this.entity = entity;
  }

  @Override
  public @Nullable Object invokeQuery(DatabaseQuery query, DataRecord arguments, Session session) {
    AbstractSession context = (AbstractSession) session;
    AbstractRecord row = (AbstractRecord) arguments;
    query.setDoNotRedirect(true);
    Object id = query instanceof ReadObjectQuery read ? id(read, row, context) : null;
    if (id != null || query instanceof ObjectLevelModifyQuery || query instanceof DoesExistQuery) {
      if (!query.isPrepared()) {
        // Otherwise EclipseLink would run the descriptor's ready-made query in its place.
        query.setShouldPrepare(false);
      }
      if (query instanceof ReadObjectQuery read) {
        read.setJoinedAttributeManager(null);
      }
      Versioning.set(
          DatabaseQuery.class, "queryMechanism", query, new RowMechanism(query, entity, id));
    }
    Object result = query.execute(context, row);
    if (!query.isReportQuery() && result instanceof Collection<?> found) {
      // What Rereads found deleted.
      found.removeIf(Objects::isNull);
    }
    return result;
  }

  /** Null for a query by predicate. */
  private @Nullable Object id(ReadObjectQuery query, AbstractRecord row, AbstractSession context) {
    ObjectBuilder builder = entity.descriptor.getObjectBuilder();
    if (query.getSelectionId() != null) {
      return query.getSelectionId();
    } else if (query.getSelectionObject() != null) {
      return builder.extractPrimaryKeyFromObject(query.getSelectionObject(), context);
    } else if (query.isJPQLCallQuery() || query.getSelectionCriteria() == null) {
      return null;
    }
    return builder.extractPrimaryKeyFromExpression(
        true, query.getSelectionCriteria(), row, context);
  }
}
