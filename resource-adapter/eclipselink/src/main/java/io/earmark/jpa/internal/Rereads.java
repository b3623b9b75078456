package io.earmark.jpa.internal;

import io.earmark.EarmarkException;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.util.Vector;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.descriptors.InheritancePolicy;
import org.eclipse.persistence.internal.databaseaccess.DatabaseAccessor;
import org.eclipse.persistence.internal.databaseaccess.DatabasePlatform;
import org.eclipse.persistence.internal.descriptors.ObjectBuilder;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.identitymaps.CacheKey;
import org.eclipse.persistence.internal.queries.JoinedAttributeManager;
import org.eclipse.persistence.internal.sessions.AbstractRecord;
import org.eclipse.persistence.internal.sessions.AbstractSession;
import org.eclipse.persistence.internal.sessions.UnitOfWorkImpl;
import org.eclipse.persistence.queries.ObjectBuildingQuery;
import org.eclipse.persistence.queries.ObjectLevelReadQuery;
import org.jspecify.annotations.Nullable;

/**
 * Builds a multiversion entity only from a row that was read by key. Every query, join and native
 * result comes through here, so no entity holds a value that its transaction has not locked.
 */
final class Rereads extends ObjectBuilder {

  private static final long serialVersionUID = 1L;

  private final transient VersionedEntity entity;

  Rereads(VersionedEntity entity) {
    super(entity.descriptor);
    this.entity = entity;
  }

  @Override
  public @Nullable Object buildObject(
      ObjectBuildingQuery query,
      AbstractRecord row,
      JoinedAttributeManager joins,
      AbstractSession session,
      ClassDescriptor concrete,
      InheritancePolicy inheritance,
      boolean inUnitOfWork,
      boolean cachesResults,
      boolean wraps) {
    if (cachesResults
        || (query instanceof ObjectLevelReadQuery read
            && (read.hasBatchReadAttributes() || read.shouldIncludeData()))) {
      throw unsupportedHint();
    }
    AbstractRecord current = row;
    if (!(row instanceof VersionedEntity.Read)) {
      Object id = extractPrimaryKeyFromRow(row, session);
      current = id == null ? null : entity.read(entity.key(id), query.isLockQuery());
    }
    // What SQL joined belongs to the terminated row, whose references may be others.
    return current == null
        ? null
        : super.buildObject(
            query, current, null, session, concrete, inheritance, inUnitOfWork, false, wraps);
  }

  @Override
  public void buildAttributesIntoWorkingCopyClone(
      Object clone,
      CacheKey cacheKey,
      ObjectBuildingQuery query,
      JoinedAttributeManager joins,
      AbstractRecord row,
      UnitOfWorkImpl context,
      boolean forRefresh) {
    entity.remember(clone, (VersionedEntity.Read) row, context);
    super.buildAttributesIntoWorkingCopyClone(
        clone, cacheKey, query, joins, row, context, forRefresh);
  }

  @Override
  @SuppressWarnings({"rawtypes", "JdkObsolete"}) // EclipseLink's signature.
  public Object buildObjectFromResultSet(
      ObjectBuildingQuery query,
      JoinedAttributeManager joins,
      ResultSet results,
      AbstractSession session,
      DatabaseAccessor accessor,
      ResultSetMetaData metaData,
      DatabasePlatform platform,
      Vector fieldList,
      DatabaseField[] fields) {
    throw unsupportedHint();
  }

  private EarmarkException unsupportedHint() {
    return VersionedMappings.mistake(
        descriptor,
        "a query cannot batch its relations, cache its results or build them straight from the"
            + " result set. Remove the hint.");
  }
}
