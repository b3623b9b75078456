package io.earmark.internal.postgres;

import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each anomaly is attempted, as a {@link Script}, with either transaction as the older. */
class VersionAnomalyTest {
  @RegisterExtension static final Stage STAGE = new Stage();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "r1(x); r2(x); w1(x) loses 2; w2(x); c2; table x2",
        "r1(x); r2(x); w2(x); c2; w1(x) loses 2; table x2",
        "r1(x); w1(x); r2(x) waits 1; h1; 2 resumes sees 1 committed; t1; w2(x); c2; table x2"
      })
  void noUpdateIsLost(String script) {
    STAGE.playInBothModes(script);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "w1(x); r2(x) waits 1; a1; 2 resumes sees 0 terminated",
        "w2(x); r1(x) sees 0 terminated; table x0; a2",
        "w1(x); r2(x) waits 1; d1(x); c1; 2 resumes sees nothing"
      })
  void noReadIsDirty(String script) {
    STAGE.playInBothModes(script);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "r1(x) sees 0 terminated; w2(x); w2(y); c2; r1(y) sees 0 terminated; c1; table x2 y2",
        "r2(x) sees 0 terminated; w1(y); w1(x) loses 2; r2(y) sees 0 terminated",
        "w1(x); w1(y); r2(x) waits 1; h1; 2 resumes sees 1 committed; r2(y) sees 1 committed"
      })
  void noReadIsSkewed(String script) {
    STAGE.playInBothModes(script);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "r1(x); r1(y); r2(x); r2(y); w1(x) loses 2; w2(y); c2; table x0 y2",
        "r1(x); r1(y); r2(x); r2(y); w2(y); c2; w1(x) loses 2; table x0 y2",
        "r1(m) sees nothing; r2(n) sees nothing; i2(m); c2; i1(n) loses 2; table m2"
      })
  void noWriteIsSkewed(String script) {
    STAGE.playInBothModes(script);
  }
}
