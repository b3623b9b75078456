package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.device.Device;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Fate;
import io.earmark.internal.wire.Protocol;
import io.earmark.internal.wire.Protocol.Transaction;
import java.util.ArrayList;
import java.util.List;

/** A device's transactions in their order, and what has come of each. */
final class Queue {

  private static final int KEPT = 10_000;

  /** A character takes up to three bytes, and the batch has a few of its own. */
  private static final int MAX_CHARACTERS = Protocol.MAX_BYTES / 3 - 1000;

  private final DeviceFile file;

  Queue(DeviceFile file) {
    this.file = file;
  }

  /** The number of the next transaction. */
  long next() {
    return file.setting("last", Long.class).orElse(0L) + 1;
  }

  /** The highest number that may have reached the server from this file. */
  long sent() {
    return file.setting("sent", Long.class).orElse(0L);
  }

  /** A device that was restored from an old copy carries on after what the server has seen. */
  void noteSent(long number) {
    file.set("sent", Math.max(number, sent()));
    file.set("last", Math.max(number, next() - 1));
  }

  void add(Transaction sent, Receipt receipt) {
    String json = Json.write(sent);
    if (json.length() > MAX_CHARACTERS) {
      throw new EarmarkException(
          ErrorCode.BAD_REQUEST,
          "A transaction's arguments have at most " + MAX_CHARACTERS + " characters in all.");
    } else if (sent.number() - first() >= Device.MAX_QUEUED) {
      throw new EarmarkException(
          ErrorCode.OVERLOADED,
          "This device has " + Device.MAX_QUEUED + " transactions queued. Sync first.");
    }
    file.update(
        "insert into queued values (?, 'QUEUED', ?, ?)", sent.number(), json, Json.write(receipt));
    file.set("last", sent.number());
    if (sent.path() != null) {
      file.set("guaranteed", sent.number());
    }
  }

  /** The lowest number that has no answer. */
  long first() {
    long first =
        file.number(
            "select number from queued where fate = 'QUEUED' order by fate, number limit 1");
    return first == 0 ? next() : first;
  }

  /** The number of the latest transaction that has a guarantee. */
  long lastGuaranteed() {
    return file.setting("guaranteed", Long.class).orElse(0L);
  }

  int count(Fate fate) {
    return (int) file.number("select count(*) from queued where fate = ?", fate.name());
  }

  /** As many as one request can have, of those after a number. */
  List<Transaction> page(Fate fate, long after) {
    List<Transaction> page = new ArrayList<>();
    int characters = 0;
    for (String json :
        file.texts(
            "select json from queued where fate = ? and number > ? order by fate, number limit "
                + Protocol.MAX_TRANSACTIONS,
            fate.name(),
            after)) {
      characters += json.length() + 50;
      if (characters > MAX_CHARACTERS && !page.isEmpty()) {
        break;
      }
      page.add(Json.read(json, Transaction.class));
    }
    return page;
  }

  void answer(long number, Protocol.Answer answer) {
    Receipt was = receipts(number - 1, 1).get(0);
    Fate fate = Fate.valueOf(answer.state().name());
    Receipt now =
        new Receipt(
            was.id(),
            number,
            was.program(),
            was.verdict(),
            was.level(),
            was.certain(),
            was.promised(),
            was.gaps(),
            fate,
            answer.results(),
            answer.reason());
    file.update(
        "update queued set fate = ?, receipt = ? where number = ?",
        fate.name(),
        Json.write(now),
        number);
  }

  List<Receipt> receipts(long after, int limit) {
    return file.records(
        Receipt.class,
        "select receipt from queued where number > ? order by number limit ?",
        after,
        limit);
  }

  /** Forgets the finished ones that lie far behind this number. */
  void trim(long before) {
    file.update(
        "delete from queued where number < ? and fate not in ('QUEUED', 'WAITING')", before - KEPT);
  }
}
