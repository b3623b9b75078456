package io.earmark.jpa.internal;

import io.earmark.jpa.Baseline;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is known of each entity object, for as long as it lives. It is kept beside the object, by
 * identity, so that an entity needs no extra field until it is serialized.
 */
final class Readings {

  /** The state of one object. */
  static final class Entry {
    volatile @Nullable Reading reading;

    /** The fields as they were before EclipseLink began to overwrite them. */
    Map<String, @Nullable BigDecimal> before = new HashMap<>();

    /** How many merges and loads are overwriting it. Cascades nest them. */
    int depth;

    /** It was overwritten, and no load or merge has accounted for that. */
    boolean disturbed;

    /** A field was written before it was loaded. */
    boolean blind;

    /** A copy that was read with other values has been merged into it. */
    boolean behind;

    /** The transaction that inserted it. */
    @Nullable Object insertedBy;
  }

  private static final class Identity extends WeakReference<Object> {
    private final int hash;

    Identity(Object entity, @Nullable ReferenceQueue<Object> queue) {
      super(entity, queue);
      hash = System.identityHashCode(entity);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      Object entity = get();
      return this == other
          || (entity != null && other instanceof Identity it && it.refersTo(entity));
    }
  }

  private static final Map<Identity, Entry> ENTRIES = new ConcurrentHashMap<>();
  private static final ReferenceQueue<Object> COLLECTED = new ReferenceQueue<>();
  private static final ClassValue<Optional<Field>> CARRIERS =
      new ClassValue<>() {
        @Override
        protected Optional<Field> computeValue(Class<?> type) {
          Optional<Field> carrier =
              Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
                  .flatMap(level -> Stream.of(level.getDeclaredFields()))
                  .filter(field -> field.getType() == Baseline.class)
                  .findFirst();
          carrier.ifPresent(field -> field.setAccessible(true));
          return carrier;
        }
      };

  private Readings() {}

  static Entry entry(Object entity) {
    Entry known = ENTRIES.get(new Identity(entity, null));
    if (known != null) {
      return known;
    }
    for (Reference<?> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
      ENTRIES.remove((Identity) gone);
    }
    return ENTRIES.computeIfAbsent(new Identity(entity, COLLECTED), key -> new Entry());
  }

  /** The reading of a copy: the one kept for it here, or else the one that it carries. */
  static @Nullable Reading ofCopy(Object copy) {
    Reading kept = entry(copy).reading;
    Field carrier = carrier(copy.getClass());
    try {
      return kept == null && carrier != null && carrier.get(copy) instanceof Reading carried
          ? carried
          : kept;
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  static void set(Object entity, @Nullable Reading reading) {
    entry(entity).reading = reading;
    Field carrier = carrier(entity.getClass());
    try {
      if (carrier != null) {
        carrier.set(entity, reading);
      }
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The class's field of type {@link Baseline}. */
  static @Nullable Field carrier(Class<?> type) {
    return CARRIERS.get(type).orElse(null);
  }
}
