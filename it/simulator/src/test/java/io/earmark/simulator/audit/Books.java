package io.earmark.simulator.audit;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The history, set against what clients were told. */
final class Books {
  private final Auditor auditor;
  private final List<Records.Posting> history;

  /** How many transactions of each description the history has. */
  private final Map<String, Integer> found = new TreeMap<>();

  Books(Auditor auditor, List<Records.Posting> history) {
    this.auditor = auditor;
    this.history = history;
    Map<String, Deal> transactions = new TreeMap<>();
    for (Records.Posting posting : history) {
      String label = posting.xid() == null ? label(posting.requestId()) : posting.xid();
      transactions
          .computeIfAbsent(posting.transaction(), unused -> new Deal(auditor, label))
          .change(posting.key(), posting.delta());
    }
    transactions.values().forEach(deal -> found.merge(deal.toString(), 1, Integer::sum));
  }

  static String label(String requestId) {
    return requestId == null ? "a call" : "request " + requestId;
  }

  /** Calls with no id can look alike, so each description is counted. */
  void match(List<Deal> deals) {
    Map<String, Integer> least = new TreeMap<>();
    Map<String, Integer> most = new TreeMap<>();
    for (Deal deal : deals) {
      if (!deal.changes.isEmpty()) {
        least.merge(deal.toString(), deal.must() ? 1 : 0, Integer::sum);
        most.merge(deal.toString(), deal.may() ? 1 : 0, Integer::sum);
      }
    }
    found.keySet().forEach(deal -> least.putIfAbsent(deal, 0));
    least.forEach(
        (deal, fewest) -> {
          int times = found.getOrDefault(deal, 0);
          auditor.check(
              fewest <= times && times <= most.getOrDefault(deal, 0),
              Guarantee.EXACTLY_ONCE,
              () ->
                  "%s was applied %d times, not %d to %d."
                      .formatted(deal, times, fewest, most.getOrDefault(deal, 0)));
        });
  }

  /**
   * A request id, like a quota, commits once at most, and has committed if a repeat was told so.
   */
  void matchTokens(List<Deal> deals, Set<String> saidDone) {
    Map<String, Integer> uses = new TreeMap<>();
    Set<String> possible = new HashSet<>();
    Set<String> counted = new HashSet<>();
    for (Deal deal : deals) {
      boolean traceable = !deal.changes.isEmpty() && !deal.label.equals(label(null));
      int times = traceable ? found.getOrDefault(deal.toString(), 0) : deal.must() ? 1 : 0;
      for (String token : deal.tokens) {
        if (deal.may() && (!traceable || counted.add(token + deal))) {
          uses.merge(token, times, Integer::sum);
        }
        if (traceable ? times > 0 : deal.may()) {
          possible.add(token);
        }
      }
    }
    uses.forEach(
        (token, times) ->
            auditor.check(
                times <= 1,
                Guarantee.EXACTLY_ONCE,
                () -> token + " committed " + times + " times."));
    for (String id : saidDone) {
      auditor.check(
          possible.contains(id),
          Guarantee.EXACTLY_ONCE,
          () -> id + " was said to be done, and never was.");
    }
  }

  void balance(String key, Account account) {
    Records.Stock stock = auditor.records.stock(key);
    long sum =
        history.stream()
            .filter(posting -> posting.key().equals(key))
            .mapToLong(Records.Posting::delta)
            .sum();
    auditor.check(
        stock.stored() == account.base + sum,
        Guarantee.EXACTLY_ONCE,
        () ->
            "%s holds %d, but its history gives %d."
                .formatted(key, stock.stored(), account.base + sum));
    auditor.check(
        stock.held() == 0 && stock.incoming() == 0,
        Guarantee.CLAIMS_END,
        () -> key + " is still claimed: " + stock);
  }
}
