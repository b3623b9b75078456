package io.earmark.jpa.internal;

import static java.util.Objects.requireNonNull;

import org.eclipse.persistence.internal.descriptors.ObjectBuilder;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.queries.ExpressionQueryMechanism;
import org.eclipse.persistence.internal.sessions.AbstractRecord;
import org.eclipse.persistence.queries.DatabaseQuery;
import org.eclipse.persistence.queries.DoesExistQuery;
import org.eclipse.persistence.queries.ObjectLevelModifyQuery;
import org.eclipse.persistence.queries.ReadObjectQuery;
import org.eclipse.persistence.queries.WriteObjectQuery;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the last step of a query, where it would send SQL. Cascades, callbacks, versions and the
 * order of a flush stay EclipseLink's.
 */
final class RowMechanism extends ExpressionQueryMechanism {

  private static final long serialVersionUID = 1L;

  private final transient VersionedEntity entity;
  private final transient @Nullable Object id;

  RowMechanism(DatabaseQuery query, VersionedEntity entity, @Nullable Object id) {
    super(query, query.getSelectionCriteria());
    this.entity = entity;
    this.id = id;
  }

  // There is no SQL to prepare.

  @Override
  public void prepareSelectOneRow() {}

  @Override
  public void prepareDoesExist(DatabaseField field) {}

  @Override
  public void prepareInsertObject() {}

  @Override
  public void prepareUpdateObject() {}

  @Override
  public void prepareDeleteObject() {}

  @Override
  public @Nullable AbstractRecord selectOneRow() {
    return entity.read(entity.key(requireNonNull(id)), ((ReadObjectQuery) query).isLockQuery());
  }

  @Override
  public @Nullable AbstractRecord selectRowForDoesExist(DatabaseField field) {
    DoesExistQuery exists = (DoesExistQuery) query;
    Object sought =
        exists.getPrimaryKey() != null
            ? exists.getPrimaryKey()
            : getDescriptor()
                .getObjectBuilder()
                .extractPrimaryKeyFromObject(exists.getObject(), getSession());
    return entity.read(entity.key(sought), false);
  }

  @Override
  public void insertObject() {
    entity.insert(object(), getModifyRow(), getSession());
  }

  @Override
  public void insertObject(boolean reprepare) {
    insertObject();
  }

  @Override
  public Integer updateObject() {
    entity.update(object(), getModifyRow(), getSession());
    return 1;
  }

  @Override
  public Integer deleteObject() {
    entity.delete(object(), getSession());
    return 1;
  }

  /** Closes a cycle of new entities, of which this one was inserted without its references. */
  @Override
  protected void updateForeignKeyFieldAfterInsert(WriteObjectQuery write) {
    ObjectBuilder builder = getDescriptor().getObjectBuilder();
    updateIfAny(
        builder.buildRowForUpdateAfterShallowInsert(
            object(), getSession(), getDescriptor().getDefaultTable()));
  }

  /** Opens a cycle of removed entities. */
  @Override
  public void updateForeignKeyFieldBeforeDelete() {
    ObjectBuilder builder = getDescriptor().getObjectBuilder();
    updateIfAny(
        builder.buildRowForUpdateBeforeShallowDelete(
            object(), getSession(), getDescriptor().getDefaultTable()));
  }

  private void updateIfAny(AbstractRecord values) {
    if (!values.isEmpty()) {
      entity.update(object(), values, getSession());
    }
  }

  private Object object() {
    return ((ObjectLevelModifyQuery) query).getObject();
  }
}
