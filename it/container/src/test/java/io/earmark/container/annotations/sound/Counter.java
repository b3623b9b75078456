package io.earmark.container.annotations.sound;

import io.earmark.cdi.Quota;
import java.util.concurrent.Callable;

/** Not a bean: its subclass inherits the annotated method. */
public abstract class Counter<T> {
  @Quota(column = "product.stock", key = "code", take = "4")
  public String inherited(T code, Callable<String> work) throws Exception {
    return work.call();
  }
}
