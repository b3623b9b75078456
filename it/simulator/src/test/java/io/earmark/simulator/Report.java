package io.earmark.simulator;

import java.util.List;
import java.util.Map;

/**
 * What came of one seed.
 *
 * @param digest equal for two runs exactly if they took the same course
 * @param counts of operations, outcomes and faults
 * @param failure null if the auditor found nothing
 * @param trace the last things that happened, if they were asked for
 */
public record Report(
    long seed, long digest, Map<String, Long> counts, AssertionError failure, List<String> trace) {
  /**
   * A call to the API or to an XA resource, other than one that only starts or ends an association.
   */
  public static final String OPERATIONS = "operations";
}
