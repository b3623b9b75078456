package io.earmark.internal.postgres;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The worked examples of Madria et al., sections 4 to 7, as {@link Script}s. */
class PaperHistoryTest {
  @RegisterExtension static final Stage STAGE = new Stage();

  @Test
  void figure2ATransactionRunsBetweenAnothersCommitAndItsTermination() {
    STAGE.playInBothModes(
        "w1(x); h1; r2(x) sees 1 committed; w2(y); c2; table x0 y0; t1; table x1 y2");
  }

  @Test
  void application1ADepositIsReadFromItsCommitAndIsInTheBankFromItsTermination() {
    STAGE.playInBothModes(
        "u1(x); h1; r2(x) sees 1 committed; c2; table x0; t1; r3(x) sees 1 terminated");
  }

  @Test
  void figure3WithTwoVersionsACommittedRowCanBeReadButNotWritten() {
    STAGE.play(
        "two",
        """
        w1(z); h1
        r2(z) sees 1 committed; r2(x) sees 0 terminated; w2(x) sees 2 own
        w2(z) waits 1; t1; 2 resumes; c2; table x2 z2""");
  }

  @Test
  void figure4WithManyVersionsWritersBuildOnEachOtherAndTerminateInOrder() {
    STAGE.play(
        "many",
        """
        w1(x); w1(z); h1
        r2(x) sees 1 committed; w2(x)
        r3(x) waits 2; h2; 3 resumes sees 2 committed
        w3(x); w4(x) waits 3; h3; 4 resumes; a4
        t3 waits; table x0 z0; t1; table x1 z1; t3 waits; t2; t3; table x3 z1""");
  }

  @Test
  void terminationTurnsAReadLockOnTheCommittedVersionIntoOneOnTheTerminated() {
    STAGE.playInBothModes(
        "w1(x); h1; r3(x) sees 1 committed; t1; r3(x) sees 1 terminated; w2(x) loses 3");
  }

  @Test
  void theReadRuleGivesTheNewestVersionThatIsNoYoungerThanTheReader() {
    STAGE.play(
        "many",
        """
        w2(x); h2; w4(x); h4
        r5(x) sees 4 committed; r3(x) sees 2 committed; r1(x) sees 0 terminated""");
  }

  @Test
  void property4ATransactionReadsItsOwnWrite() {
    STAGE.playInBothModes("r1(x) sees 0 terminated; w1(x); r1(x) sees 1 own");
  }

  @Test
  void property5bAWriterTerminatesAfterTheReaderOfTheCommittedVersionThatItReplaces() {
    STAGE.playInBothModes(
        "w1(x); h1; r2(x) sees 1 committed; t1; w3(x); h3; t3 waits; h2; t3 waits; t2; t3; table x3");
  }

  @Test
  void theExampleOfAVersionOrderHasX0BeforeX2AndY0BeforeY1BeforeY3() {
    STAGE.playInBothModes(
        """
        r1(x) sees 0 terminated; r2(x) sees 0 terminated; r3(z) sees 0 terminated
        w1(y); w2(x); w3(y) waits 1; c1; 3 resumes; w3(z); c2; c3; table x2 y3 z3""");
  }

  @Test
  void theFirstHistoryOfSection7AsPrintedBreaksConstraint2a() {
    STAGE.playInBothModes("r1(x) sees 0 terminated; r2(x) sees 0 terminated; h2; w1(x) loses 2");
  }

  /**
   * With the ages of T1 and T2 exchanged, they agree with the serial order that the paper gives.
   */
  @Test
  void theFirstHistoryOfSection7RunsOnceItsReaderIsTheOlder() {
    STAGE.play(
        "many",
        """
        r2(x) sees 0 terminated; r1(x) sees 0 terminated; h1; w2(x); h2
        r3(x) sees 2 committed; w3(x); t1; h3
        r4(x) sees 3 committed; h4
        table x0; t2; table x2; t3; table x3; t4""");
  }

  @Test
  void theSecondHistoryOfSection7CannotHappenBecauseItsEarlyReadWaits() {
    STAGE.play(
        "many",
        """
        r2(x) sees 0 terminated; r1(x) sees 0 terminated; h1; w2(x)
        r3(x) waits 2; h2; 3 resumes sees 2 committed; w3(x); t1; h3
        r4(x) sees 3 committed; h4; t2; t3; t4; table x3""");
  }

  @Test
  void writersThatCrossDoNotDeadlockBecauseTheOlderLoses() {
    STAGE.playInBothModes("w1(x); w2(y); w2(x) waits 1; w1(y) loses 2; 2 resumes; c2; table x2 y2");
  }

  /**
   * By rule 2 the writer waits for the reader, and by rule 3 the reader would wait for the writer.
   */
  @Test
  void anOlderReaderThatCommitsLastTerminatesFirst() {
    STAGE.playInBothModes("r1(x); w2(x); h2; t2 waits; h1; t2 waits; table x0; t1; t2; table x2");
    STAGE.playInBothModes("r1(x); w2(x); c2; table x0; c1; table x2");
  }

  @Test
  void aReaderTerminatesAfterTheWriterOfWhatItRead() {
    STAGE.playInBothModes("w1(x); h1; r2(x) sees 1 committed; h2; t2 waits; t1; t2");
  }

  @Test
  void unrelatedTransactionsAndFellowReadersDoNotWaitForEachOtherToTerminate() {
    STAGE.playInBothModes("r1(z); w1(x); h1; r2(z); w2(y); h2; t2; table x0 y2");
  }
}
