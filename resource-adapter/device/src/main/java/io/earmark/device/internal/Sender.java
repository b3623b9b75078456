package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.device.Receipt.Fate;
import io.earmark.internal.wire.Protocol;
import io.earmark.internal.wire.Protocol.Transaction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;

/**
 * Sends a device's queue, oldest first. The server runs each transaction once, however often it
 * arrives.
 */
record Sender(DeviceFile file, Protocol server, Queue queue, Purse purse, Evaluation evaluation) {

  /** Empties the queue, and returns how many transactions have ended. */
  int send(boolean askAfterWaiting) {
    long first = queue.first();
    int ended = askAfterWaiting ? send(Fate.WAITING) : 0;
    if (first < queue.next()) {
      ended += send(Fate.QUEUED);
      file.atomically(() -> queue.trim(first));
    }
    return ended;
  }

  private int send(Fate fate) {
    int ended = 0;
    long after = 0;
    for (List<Transaction> page = queue.page(fate, 0);
        !page.isEmpty();
        page = queue.page(fate, after)) {
      List<Transaction> sent = fate == Fate.QUEUED ? withLease(page) : page;
      List<Protocol.Answer> answers =
          server.run(new Protocol.Batch(queue.first() - 1, sent)).answers();
      if (answers.isEmpty()
          || answers.size() > sent.size()
          || IntStream.range(0, answers.size())
              .anyMatch(i -> !answers.get(i).id().equals(sent.get(i).id()))) {
        throw new EarmarkException(
            ErrorCode.UNAVAILABLE,
            "The gateway's answers are not those of the transactions that were sent.");
      }
      file.durably(
          () ->
              IntStream.range(0, answers.size())
                  .forEach(i -> queue.answer(sent.get(i).number(), answers.get(i))));
      ended +=
          (int) answers.stream().filter(answer -> answer.state() != Protocol.State.WAITING).count();
      after = sent.get(answers.size() - 1).number();
    }
    return ended;
  }

  /**
   * A transaction with no guarantee must not use what a later one was guaranteed by, so it runs as
   * anyone's would. If there is no such later one it may use the lease, and the device no longer
   * knows what is left until it has refreshed.
   */
  private List<Transaction> withLease(List<Transaction> page) {
    long guaranteed = queue.lastGuaranteed();
    UUID lease = purse.lease().map(Purse.Lease::id).orElse(null);
    Catalog catalog = evaluation.catalog();
    List<String> known = catalog.names();
    List<Transaction> sent = new ArrayList<>();
    Set<String> programs = new HashSet<>();
    for (Transaction one : page) {
      boolean free =
          lease != null
              && one.number() > guaranteed
              && known.contains(one.program())
              && catalog.program(one.program()).version() == one.version();
      sent.add(
          free
              ? new Transaction(
                  one.id(),
                  one.number(),
                  one.program(),
                  one.version(),
                  one.arguments(),
                  lease,
                  true,
                  null,
                  one.waitMillis())
              : one);
      if (free) {
        programs.add(one.program());
      }
    }
    file.durably(
        () -> {
          queue.noteSent(page.get(page.size() - 1).number());
          programs.forEach(name -> evaluation.doubtAllOf(catalog.program(name).program()));
        });
    return sent;
  }
}
