package io.earmark.jpa;

import java.io.Serializable;

/**
 * The values that an entity's {@link Escrowed} fields were read with. An entity whose serialized
 * copies are merged declares a field for them, which Earmark fills and the application leaves
 * alone:
 *
 * <pre>{@code @Transient private Baseline baseline;}</pre>
 */
public interface Baseline extends Serializable {}
