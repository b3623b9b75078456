package io.earmark.simulator.weave;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/** Loads the product, and the simulator's classes that touch it, through the {@link Weaver}. */
public final class WovenLoader extends ClassLoader {
  /** These know nothing of the product, and are shared by every run. */
  private static final Pattern SHARED =
      Pattern.compile(
          "io\\.earmark\\.simulator\\.((schedule|weave|audit)\\..*|Report|Run|Simulation)");

  private static final Map<String, byte[]> WOVEN = new ConcurrentHashMap<>();

  private final Map<String, byte[]> replaced;

  /** A loader of the product as it was built, apart from these classes. */
  public WovenLoader(Map<String, byte[]> replaced) {
    super(WovenLoader.class.getClassLoader());
    this.replaced = replaced;
  }

  @Override
  protected synchronized Class<?> loadClass(String name, boolean resolve)
      throws ClassNotFoundException {
    if (!name.startsWith("io.earmark.") || SHARED.matcher(name).matches()) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) {
      return loaded;
    }
    byte[] code =
        replaced.containsKey(name)
            ? Weaver.weave(replaced.get(name))
            : WOVEN.computeIfAbsent(name, this::weave);
    if (code == null) {
      throw new ClassNotFoundException(name);
    }
    return defineClass(name, code, 0, code.length);
  }

  private byte[] weave(String name) {
    try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
      byte[] code = in == null ? null : in.readAllBytes();
      // The real store, when it runs beside the simulated one, stays in the real world.
      return code == null || name.startsWith("io.earmark.internal.postgres.")
          ? code
          : Weaver.weave(code);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
