package io.earmark;

/**
 * What a message-driven bean implements to receive events.
 *
 * <p>Each event comes at least once, and events may come in any order and on several threads. Use
 * {@link EarmarkEvent#id} to recognize a repeat.
 */
public interface EarmarkListener {
  /**
   * Handles an event. If this throws, or its transaction does not commit, the event comes again
   * after a pause, until it is parked.
   */
  void onEvent(EarmarkEvent event);
}
