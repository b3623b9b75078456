package io.earmark.device.internal;

/** A row, by its table and its key's stored form. */
record RowId(String table, String key) {}
