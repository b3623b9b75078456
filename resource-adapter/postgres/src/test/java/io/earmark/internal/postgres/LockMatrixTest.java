package io.earmark.internal.postgres;

import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Figures 5 (two versions) and 6 (many) of Madria et al., cell by cell, as {@link Script}s.
 *
 * <p>A tick in a figure still depends on age, by Constraints 1 and 2, and a cross is a wait for the
 * younger and a loss for the older. A verified lock is asked for by committing a write lock, so
 * each history of a write goes on to the commit, which is that cell of the third column.
 */
class LockMatrixTest {
  @RegisterExtension static final Stage STAGE = new Stage();

  @ParameterizedTest(name = "{0} lock held, {1} reader")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      terminated read | younger | r1(x); r2(x) sees 0 terminated
      terminated read | older   | r2(x); r1(x) sees 0 terminated
      committed read  | younger | w1(x); h1; r2(x); r3(x) sees 1 committed
      committed read  | older   | w1(x); h1; r3(x); r2(x) sees 1 committed
      write           | younger | w1(x); r2(x) waits 1; h1; 2 resumes sees 1 committed
      write           | younger | w1(x); r2(x) waits 1; a1; 2 resumes sees 0 terminated
      write           | older   | w2(x); r1(x) sees 0 terminated
      verified        | younger | w1(x); h1; r2(x) sees 1 committed
      verified        | older   | w2(x); h2; r1(x) sees 0 terminated
      """)
  void aReadLockIsNeverRefused(String held, String requester, String script) {
    STAGE.playInBothModes(script);
  }

  @ParameterizedTest(name = "{0} lock held, {1} writer")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      terminated read | younger | r1(x); ?2(x); h2; t2 waits; r1(x) sees 0 terminated
      terminated read | older   | r2(x); ?1(x) loses 2
      committed read  | younger | w1(x); h1; r2(x); ?3(x) waits 1; t1; 3 resumes; h3; t3 waits
      committed read  | older   | w1(x); h1; r3(x); ?2(x) loses 3
      write           | younger | w1(x); ?2(x) waits 1; h1; t1; 2 resumes; h2; t2; table x2
      write           | younger | w1(x); ?2(x) waits 1; a1; 2 resumes; h2; t2; table x2
      write           | older   | w2(x); ?1(x) loses 2
      verified        | younger | w1(x); h1; ?2(x) waits 1; t1; 2 resumes; h2; table x1
      verified        | older   | w2(x); h2; ?1(x) loses 2
      """)
  void writeAndVerifiedLocksFollowFigure5WithTwoVersions(
      String held, String requester, String script) {
    playBlindAndAfterARead("two", script);
  }

  @ParameterizedTest(name = "{0} lock held, {1} writer")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      terminated read | younger | r1(x); ?2(x); h2; t2 waits; r1(x) sees 0 terminated
      terminated read | older   | r2(x); ?1(x) loses 2
      committed read  | younger | w1(x); h1; r2(x); ?3(x); h3; r2(x) sees 1 committed; t1; t3 waits
      committed read  | older   | w1(x); h1; r3(x); ?2(x) loses 3
      write           | younger | w1(x); ?2(x) waits 1; h1; 2 resumes; h2; t2 waits; table x0
      write           | younger | w1(x); ?2(x) waits 1; a1; 2 resumes; h2; t2; table x2
      write           | older   | w2(x); ?1(x) loses 2
      verified        | younger | w1(x); h1; ?2(x); h2; t2 waits; r3(x) sees 2 committed; table x0
      verified        | older   | w2(x); h2; ?1(x) loses 2
      """)
  void writeAndVerifiedLocksFollowFigure6WithManyVersions(
      String held, String requester, String script) {
    playBlindAndAfterARead("many", script);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "r2(n) sees nothing; i1(n) loses 2",
        "i1(n); r2(n) waits 1; h1; 2 resumes sees 1 committed",
        "i2(n); h2; r1(n) sees nothing; t2 waits",
        "r2(x); d1(x) loses 2",
        "d1(x); r2(x) waits 1; h1; 2 resumes sees nothing; table x0",
        "d2(x); h2; r1(x) sees 0 terminated; t2 waits"
      })
  void anInsertOrADeleteIsAWriteLikeAnyOther(String script) {
    STAGE.playInBothModes(script);
  }

  private static void playBlindAndAfterARead(String table, String script) {
    STAGE.play(table, script.replace('?', 'w'));
    STAGE.play(table, script.replace('?', 'u'));
  }
}
