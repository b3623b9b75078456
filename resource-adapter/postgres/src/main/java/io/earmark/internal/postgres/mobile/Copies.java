package io.earmark.internal.postgres.mobile;

import io.earmark.internal.postgres.Queries;
import io.earmark.internal.predicate.Overlap;
import io.earmark.internal.predicate.RowPredicate;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.program.Type;
import io.earmark.internal.store.Digests;
import io.earmark.internal.wire.Protocol;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives a device copies of the rows that it may read. Nothing tracks changes, so each side hashes
 * what it has.
 */
record Copies(Grants grants, Line line) {

  private static final int SCANNED = 20_000;
  private static final int LONGEST_CHUNK = 1000;
  private static final int MAX_CHARACTERS = 500_000;

  Protocol.Listing list(Protocol.Scan scan) {
    TableModel table = grants.table(scan.table());
    RowPredicate wanted = grants.predicate(table, scan.predicate());
    RowPredicate visible =
        grants.rows(
            table, Stream.concat(scan.columns().stream(), wanted.columns().stream()).toList());
    if (scan.whole() && !Overlap.implies(wanted, visible)) {
      throw Grants.refusal(
          "No policy lets "
              + grants.principal
              + " read every row of "
              + table.name()
              + " that could match.");
    }
    Chunks chunks = new Chunks(new HashSet<>(scan.known()));
    line.begin();
    new Selection(table, scan.columns())
        .where(wanted)
        .where(visible)
        .after(scan.after())
        .visit(line, Integer.MAX_VALUE, false, chunks);
    chunks.close();
    return new Protocol.Listing(chunks.done, chunks.next);
  }

  private static final class Chunks implements Selection.Visitor {
    private final Set<String> known;
    private final List<Protocol.Chunk> done = new ArrayList<>();
    private Map<String, String> open = new LinkedHashMap<>();
    private @Nullable String next;
    private int scanned;
    private int characters;

    Chunks(Set<String> known) {
      this.known = known;
    }

    @Override
    public boolean visit(String key, Map<String, @Nullable String> cells) {
      open.put(key, hash(cells));
      scanned++;
      // One key in 128 ends a chunk.
      if ((key.hashCode() * 0x9E3779B9) >>> 25 == 0 || open.size() == LONGEST_CHUNK) {
        close();
        next = scanned >= SCANNED || characters >= MAX_CHARACTERS ? key : null;
      }
      return next == null;
    }

    void close() {
      if (!open.isEmpty()) {
        String text = open.toString();
        String digest = Digests.of(text);
        boolean had = known.contains(digest);
        characters += had ? 0 : text.length();
        done.add(new Protocol.Chunk(digest, had ? null : open));
        open = new LinkedHashMap<>();
      }
    }
  }

  Protocol.Rows fetch(Protocol.Fetch fetch) {
    TableModel table = grants.table(fetch.table());
    Set<String> unseen = new HashSet<>(fetch.hashes().keySet());
    List<Protocol.Row> changed = new ArrayList<>();
    AtomicInteger characters = new AtomicInteger();
    line.begin();
    new Selection(table, fetch.columns())
        .where(grants.rows(table, fetch.columns()))
        .among(unseen)
        .visit(
            line,
            Protocol.MAX_PAGE,
            false,
            (key, cells) -> {
              String hash = hash(cells);
              if (unseen.remove(key) && !hash.equals(fetch.hashes().get(key))) {
                cells.values().removeIf(cell -> cell != null && cell.length() > Type.MAX_TEXT);
                changed.add(new Protocol.Row(key, hash, cells));
                characters.addAndGet(cells.toString().length());
              }
              return characters.get() < MAX_CHARACTERS;
            });
    List<String> rest = List.copyOf(unseen);
    return characters.get() < MAX_CHARACTERS
        ? new Protocol.Rows(changed, rest, List.of())
        : new Protocol.Rows(changed, List.of(), rest);
  }

  private static String hash(Map<String, @Nullable String> cells) {
    return Digests.of(Queries.array(cells.keySet()) + Queries.array(cells.values()))
        .substring(0, 20);
  }
}
