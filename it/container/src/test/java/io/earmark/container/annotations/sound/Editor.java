package io.earmark.container.annotations.sound;

import io.earmark.cdi.Multiversion;
import jakarta.enterprise.context.ApplicationScoped;
import java.util.concurrent.Callable;

/** A CDI bean whose transactions come from its class's annotation alone. */
@Multiversion
@ApplicationScoped
public class Editor {
  public String edit(Callable<String> work) throws Exception {
    return inside(work);
  }

  public String inside(Callable<String> work) throws Exception {
    return work.call();
  }
}
