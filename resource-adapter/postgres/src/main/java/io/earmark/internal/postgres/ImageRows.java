package io.earmark.internal.postgres;

import static java.util.Objects.requireNonNull;

import io.earmark.internal.escrow.ItemId;
import io.earmark.internal.multiversion.KeyNeed;
import io.earmark.internal.multiversion.Lock;
import io.earmark.internal.multiversion.Write;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The image of a multiversion row, on its way to and from SQL: names and values by turns. */
final class ImageRows {
  /** SQL that makes an image of {@link #pairs}. */
  static final String PARAMETER = "jsonb_object(?::text[])";

  private static final String CHECK =
      "select c.*, %s from earmark.mv_check(?::integer, %2$s, %2$s) c"
          .formatted(columns("c.image"), PARAMETER);

  private ImageRows() {}

  /** SQL for what {@link #read} needs. */
  static String columns(String image) {
    return "(select array_agg(array[e.key, e.value]) from jsonb_each_text(%s) e) as pairs"
        .formatted(image);
  }

  static @Nullable String pairs(@Nullable Map<String, @Nullable String> image) {
    if (image == null) {
      return null;
    }
    List<@Nullable String> texts = new ArrayList<>();
    image.forEach((name, value) -> texts.addAll(Arrays.asList(name, value)));
    return Pipeline.array(texts);
  }

  static @Nullable Map<String, @Nullable String> read(ResultSet row) throws SQLException {
    Array pairs = row.getArray("pairs");
    if (pairs == null) {
      return null;
    }
    Map<String, @Nullable String> image = new HashMap<>();
    for (String[] pair : (String[][]) pairs.getArray()) {
      image.put(pair[0], pair[1]);
    }
    return image;
  }

  /** As {@link io.earmark.internal.store.Registry#check}. */
  static Write check(
      PostgresSession session,
      int table,
      @Nullable Map<String, @Nullable String> was,
      @Nullable Map<String, @Nullable String> changes) {
    Lock.Op op = changes == null ? Lock.Op.DELETE : was == null ? Lock.Op.INSERT : Lock.Op.UPDATE;
    List<KeyNeed> needs = new ArrayList<>();
    List<Write> written = new ArrayList<>(List.of(new Write(op, null, null, needs)));
    session.read(
        pipeline ->
            pipeline.query(
                CHECK,
                row -> {
                  if (row.getString("need") == null) {
                    written.set(0, new Write(op, row.getString("key"), read(row), needs));
                  } else {
                    KeyNeed.Kind kind = Rows.constant(KeyNeed.Kind.class, row.getString("need"));
                    boolean ofOld = kind == KeyNeed.Kind.FREE || kind == KeyNeed.Kind.UNREFER;
                    needs.add(
                        new KeyNeed(
                            kind,
                            new ItemId(0, row.getString("key")),
                            row.getLong("source"),
                            row.getString("name"),
                            table,
                            requireNonNull(ofOld ? was : written.get(0).image())));
                  }
                },
                table,
                pairs(was),
                pairs(changes)));
    needs.sort(Comparator.comparing(KeyNeed::kind));
    return written.get(0);
  }
}
