package io.earmark.container.inside;

/** A step of a test. */
public interface Work {
  void run() throws Exception;
}
