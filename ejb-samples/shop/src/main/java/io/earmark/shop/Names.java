package io.earmark.shop;

/** The rule for invoice numbers and product codes. */
final class Names {

  private static final int MAX_LENGTH = 64;

  private Names() {}

  static String checked(String what, String name) {
    if (name.isBlank() || name.length() > MAX_LENGTH) {
      throw new BadOrderException(what + " has 1 to " + MAX_LENGTH + " characters, not all blank.");
    }
    if (name.codePoints().anyMatch(Names::unprintable)) {
      throw new BadOrderException(what + " cannot have an unprintable character.");
    }
    return name;
  }

  private static boolean unprintable(int codePoint) {
    return Character.isISOControl(codePoint) || Character.getType(codePoint) == Character.SURROGATE;
  }
}
