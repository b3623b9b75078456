package io.earmark.internal.condition;

/**
 * Reads what a query says of a row's origin: conditions by their numbers, under {@code !}, and in
 * parentheses with {@code &} or {@code |} between them.
 */
public final class Formula {
  private final Diagrams diagrams;
  private final String text;
  private int at;

  private Formula(Diagrams diagrams, String text) {
    this.diagrams = diagrams;
    this.text = text;
  }

  /** The condition that it comes to. */
  public static int read(Diagrams diagrams, String text) {
    return new Formula(diagrams, text).term();
  }

  private int term() {
    int start = at++;
    if (text.charAt(start) == '!') {
      return diagrams.not(term());
    } else if (text.charAt(start) == '(') {
      int all = term();
      for (char sign = text.charAt(at++); sign != ')'; sign = text.charAt(at++)) {
        all = sign == '&' ? diagrams.and(all, term()) : diagrams.or(all, term());
      }
      return all;
    }
    while (at < text.length() && Character.isDigit(text.charAt(at))) {
      at++;
    }
    return Integer.parseInt(text, start, at, 10);
  }
}
