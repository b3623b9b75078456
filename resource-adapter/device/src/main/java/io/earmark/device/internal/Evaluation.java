package io.earmark.device.internal;

import io.earmark.EarmarkException;
import io.earmark.ErrorCode;
import io.earmark.device.Call;
import io.earmark.device.Receipt;
import io.earmark.device.Receipt.Fate;
import io.earmark.device.Receipt.Verdict;
import io.earmark.internal.program.Failure;
import io.earmark.internal.program.Interpreter;
import io.earmark.internal.program.Program;
import io.earmark.internal.program.TableModel;
import io.earmark.internal.wire.Protocol;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A device's own run of a transaction: for a guarantee first, and failing that on the tentative
 * view.
 */
record Evaluation(Catalog catalog, Purse purse, Cache cache, Queue queue) {

  /**
   * Runs it, and queues it with all that it changes unless it is declined. The caller commits.
   *
   * @param leased whether the lease is known to have time left
   */
  Receipt submit(Call call, boolean leased) {
    Catalog.Versioned program = catalog.program(call.program());
    try {
      program.program().arguments(call.arguments());
    } catch (Failure e) {
      throw new EarmarkException(ErrorCode.BAD_VALUE, e.sentence());
    }
    UUID id = UUID.randomUUID();
    if (!leased) {
      String why =
          purse.lease().isEmpty()
              ? "This device has no lease."
              : "This device's lease is at its end, or the device cannot know the time left. It needs to sync.";
      return tentatively(call, program, id, List.of(new Receipt.Gap(0, null, "the lease", why)));
    }
    Draft draft = new Draft(cache);
    Proof proof = new Proof(catalog, purse, draft);
    Interpreter.Ending ending;
    try {
      ending = Interpreter.run(program.program(), call.arguments(), id, catalog.principal(), proof);
    } catch (Failure e) {
      return tentatively(call, program, id, proof.gaps().list());
    }
    Receipt.Level level = proof.gaps().level();
    if (!ending.commit()
        || !proof.holds()
        || (call.least() != null && level.compareTo(call.least()) > 0)) {
      return tentatively(call, program, id, proof.gaps().list());
    }
    boolean strays =
        proof.writes().mayDivert()
            || (level == Receipt.Level.ALTERNATIVE_PRE_CONDITION && !call.samePath());
    boolean certain = proof.gaps().isCertain() && !strays;
    Receipt receipt =
        new Receipt(
            id,
            queue.next(),
            call.program(),
            Verdict.RESERVATION_COMMIT,
            level,
            certain,
            ending.results(),
            proof.gaps().list(),
            Fate.QUEUED,
            List.of(),
            null);
    draft.save(true);
    proof.save(purse, certain);
    if (strays) {
      doubtAllOf(program.program());
    }
    queue.add(
        sent(
            call,
            program,
            receipt,
            purse.lease().orElseThrow().id(),
            strays || proof.writes().needsLease(),
            proof.path(call.samePath())),
        receipt);
    return receipt;
  }

  private Receipt tentatively(
      Call call, Catalog.Versioned program, UUID id, List<Receipt.Gap> gaps) {
    Draft draft = new Draft(cache);
    Verdict verdict;
    List<@Nullable String> results = List.of();
    String reason = null;
    try {
      Interpreter.Ending ending =
          Interpreter.run(
              program.program(),
              call.arguments(),
              id,
              catalog.principal(),
              new Guess(catalog, purse, draft));
      verdict = ending.commit() ? Verdict.TENTATIVE_COMMIT : Verdict.TENTATIVE_ABORT;
      results = ending.results();
    } catch (Failure e) {
      verdict = e.kind() == Failure.Cause.NOT_CACHED ? Verdict.UNKNOWN : Verdict.TENTATIVE_ABORT;
      reason = e.sentence();
    }
    boolean declined = call.least() != null;
    Receipt receipt =
        new Receipt(
            id,
            declined ? 0 : queue.next(),
            call.program(),
            verdict,
            null,
            false,
            results,
            gaps,
            declined ? Fate.DECLINED : Fate.QUEUED,
            List.of(),
            reason);
    draft.save(!declined && verdict == Verdict.TENTATIVE_COMMIT);
    if (!declined) {
      queue.add(sent(call, program, receipt, null, false, null), receipt);
    }
    return receipt;
  }

  private static Protocol.Transaction sent(
      Call call,
      Catalog.Versioned program,
      Receipt receipt,
      @Nullable UUID lease,
      boolean writesReserved,
      Protocol.@Nullable Trail path) {
    return new Protocol.Transaction(
        receipt.id(),
        receipt.number(),
        call.program(),
        program.version(),
        call.arguments(),
        lease,
        writesReserved,
        path,
        call.patience().toMillis());
  }

  /** For a run with the lease's rights whose way the device does not know. */
  void doubtAllOf(Program program) {
    boolean spreads =
        program.written().stream()
            .anyMatch(table -> catalog.find(table).map(TableModel::spreads).orElse(true));
    (spreads ? purse.tables() : program.written())
        .forEach(table -> purse.doubt(Purse.Doubt.whole(table)));
  }
}
