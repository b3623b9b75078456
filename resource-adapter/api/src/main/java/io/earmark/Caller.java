package io.earmark;

import java.util.List;
import java.util.Optional;

/** Who is asking, as policies see it. By default this is the container's caller. */
public interface Caller {
  /** Nobody has signed in. */
  Caller ANONYMOUS =
      new Caller() {
        @Override
        public Optional<String> principal() {
          return Optional.empty();
        }

        @Override
        public boolean isIn(String group) {
          return false;
        }
      };

  /** The principal's name; empty if nobody has signed in. */
  Optional<String> principal();

  /** Whether the caller belongs to a group. It is asked only about groups that a policy names. */
  boolean isIn(String group);

  /** A principal in these groups. */
  static Caller of(String principal, String... groups) {
    Optional<String> name = Optional.of(Request.checked("A principal's name", principal));
    List<String> all = List.of(groups);
    return new Caller() {
      @Override
      public Optional<String> principal() {
        return name;
      }

      @Override
      public boolean isIn(String group) {
        return all.contains(group);
      }
    };
  }
}
