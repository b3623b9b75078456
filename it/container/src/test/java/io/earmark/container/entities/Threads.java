package io.earmark.container.entities;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.Dependent;

/** Threads that have the application's context. */
@Dependent
class Threads {
  @Resource ManagedThreadFactory factory;
}
