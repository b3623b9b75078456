package io.earmark.cdi.internal;

import io.earmark.Earmark;
import io.earmark.EarmarkFactory;
import jakarta.annotation.Resource;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;

/** Offers the database bound at {@code eis/earmark} to {@code @Inject Earmark}. */
@ApplicationScoped
class EarmarkProducer {

  @Resource(lookup = "eis/earmark")
  private EarmarkFactory factory;

  // A normal scope gives each bean a serializable proxy, so stateful beans can be passivated.
  @Produces
  @ApplicationScoped
  Earmark open() {
    return new SharedHandle(factory.open());
  }

  void close(@Disposes Earmark earmark) {
    if (earmark instanceof SharedHandle shared) {
      shared.handle().close();
    }
  }
}
