package io.earmark.internal.predicate;

/**
 * A column of a table, as far as a predicate needs to know it.
 *
 * @param name as the catalogue has it, without quotes
 * @param type its type as SQL spells it, such as {@code smallint}; for a domain, the type beneath
 * @param ordering how its values compare
 */
public record Field(String name, String type, Ordering ordering) {}
