package io.earmark.cdi.internal.check;

import io.earmark.cdi.internal.check.ClassFile.Member;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Finds the methods that one method calls on {@code this}.
 *
 * <p>A call on an injected reference to the same bean is the same instruction, but is intercepted.
 * To tell them apart, one pass over the code keeps, for each slot of the operand stack, whether it
 * is certainly {@code this}. Whatever is in doubt is not, so a correct program is never refused.
 */
final class Receivers {

  // By opcode (JVM specification, chapter 6): slots popped, slots pushed, and length in bytes.
  private static final String POPS =
      "0000000000000000000000000000000000000000000000222222221212111112"
          + "2221111222211113434333312123234224242424242424242424121223232324"
          + "2424011122211122211142244111111222222220001100000000000000001111"
          + "0111001100";
  private static final String PUSHES =
      "0111111112211122111121212111112222111122221111121211110000000000"
          + "0000000000000000000000000234456212121212121212121212121212121212"
          + "1212021211212212111111111000000000000000000000000000000000011110"
          + "0100010000";
  private static final String LENGTHS =
      "1111111111111111232332222211111111111111111111111111112222211111"
          + "1111111111111111111111111111111111111111111111111111111111111111"
          + "1111311111111111111111111333333333333333321111111133333335532311"
          + "3311143355";

  private static final int ALOAD_0 = 42;
  private static final int DUP = 89;
  private static final int IINC = 132;
  private static final int IFEQ = 153;
  private static final int GOTO = 167;
  private static final int TABLESWITCH = 170;
  private static final int LOOKUPSWITCH = 171;
  private static final int RETURN = 177;
  private static final int GETSTATIC = 178;
  private static final int PUTSTATIC = 179;
  private static final int GETFIELD = 180;
  private static final int PUTFIELD = 181;
  private static final int INVOKEVIRTUAL = 182;
  private static final int INVOKESPECIAL = 183;
  private static final int INVOKESTATIC = 184;
  private static final int INVOKEINTERFACE = 185;
  private static final int INVOKEDYNAMIC = 186;
  private static final int ATHROW = 191;
  private static final int WIDE = 196;
  private static final int MULTIANEWARRAY = 197;
  private static final int IFNULL = 198;
  private static final int IFNONNULL = 199;
  private static final int GOTO_W = 200;

  private static final Pattern TYPE = Pattern.compile("\\[*(?:L[^;]+;|[BCDFIJSZ])");

  private final ClassFile file;
  private final ByteBuffer code;
  private final List<Member> called = new ArrayList<>();
  private final Map<Integer, List<Boolean>> atTargets = new HashMap<>();
  private final List<Boolean> stack = new ArrayList<>();

  private Receivers(ClassFile file, ByteBuffer code) {
    this.file = file;
    this.code = code;
  }

  static List<Member> calledOnThis(ClassFile file, ClassFile.Body body) {
    Receivers receivers = new Receivers(file, body.code());
    receivers.walk();
    return receivers.called;
  }

  private void walk() {
    boolean fallsThrough = true;
    int at = 0;
    while (at < code.limit()) {
      if (fallsThrough) {
        jumpTo(at);
      }
      // A handler starts with only its exception, which an empty stack stands for as well.
      stack.clear();
      stack.addAll(atTargets.getOrDefault(at, List.of()));
      atTargets.remove(at);
      int opcode = Byte.toUnsignedInt(code.get(at));
      at += step(opcode, at);
      fallsThrough = !(opcode >= GOTO && opcode <= RETURN) && opcode != ATHROW && opcode != GOTO_W;
    }
  }

  /** Applies one instruction to the stack, and returns its length. */
  private int step(int opcode, int at) {
    switch (opcode) {
      case ALOAD_0 -> stack.add(true);
      case DUP -> {
        boolean top = pop(1);
        stack.addAll(List.of(top, top));
      }
      case GETSTATIC, PUTSTATIC, GETFIELD, PUTFIELD -> field(opcode, code.getChar(at + 1));
      case INVOKEVIRTUAL, INVOKESPECIAL, INVOKESTATIC, INVOKEINTERFACE, INVOKEDYNAMIC ->
          invoke(opcode, code.getChar(at + 1));
      case MULTIANEWARRAY -> replace(Byte.toUnsignedInt(code.get(at + 3)), 1);
      case WIDE -> {
        int widened = Byte.toUnsignedInt(code.get(at + 1));
        replace(digit(POPS, widened), digit(PUSHES, widened));
        return widened == IINC ? 6 : 4;
      }
      case TABLESWITCH, LOOKUPSWITCH -> {
        return choose(opcode, at);
      }
      default -> replace(digit(POPS, opcode), digit(PUSHES, opcode));
    }
    if ((opcode >= IFEQ && opcode <= GOTO) || opcode == IFNULL || opcode == IFNONNULL) {
      jumpTo(at + code.getShort(at + 1));
    } else if (opcode == GOTO_W) {
      jumpTo(at + code.getInt(at + 1));
    }
    return digit(LENGTHS, opcode);
  }

  private void field(int opcode, int constant) {
    int size = slots(file.member(constant).descriptor());
    int owner = opcode >= GETFIELD ? 1 : 0;
    if (opcode == GETSTATIC || opcode == GETFIELD) {
      replace(owner, size);
    } else {
      replace(owner + size, 0);
    }
  }

  private void invoke(int opcode, int constant) {
    Member method = file.member(constant);
    int end = method.descriptor().lastIndexOf(')');
    int arguments = slots(method.descriptor().substring(0, end));
    if (opcode == INVOKESTATIC) {
      replace(arguments, 0);
    } else if (opcode == INVOKEDYNAMIC) {
      if (pop(arguments)) {
        file.target(constant).ifPresent(called::add);
      }
    } else if (pop(arguments + 1)) {
      called.add(method);
    }
    replace(0, slots(method.descriptor().substring(end)));
  }

  private int choose(int opcode, int at) {
    replace(1, 0);
    int table = (at + 4) & ~3;
    jumpTo(at + code.getInt(table));
    boolean dense = opcode == TABLESWITCH;
    int second = code.getInt(table + 4);
    int cases = dense ? code.getInt(table + 8) - second + 1 : second;
    int stride = dense ? 4 : 8;
    for (int i = 0; i < cases; i++) {
      jumpTo(at + code.getInt(table + 12 + i * stride));
    }
    return table + (dense ? 12 : 8) + cases * stride - at;
  }

  /** Where two paths meet, a slot is {@code this} only if it is on both. */
  private void jumpTo(int target) {
    List<Boolean> other = atTargets.putIfAbsent(target, new ArrayList<>(stack));
    for (int i = 0; other != null && i < other.size(); i++) {
      other.set(i, other.get(i) && other.size() == stack.size() && stack.get(i));
    }
  }

  private void replace(int popped, int pushed) {
    pop(popped);
    for (int i = 0; i < pushed; i++) {
      stack.add(false);
    }
  }

  /** Whether the deepest of the popped slots was {@code this}. */
  private boolean pop(int slots) {
    boolean last = false;
    for (int i = 0; i < slots; i++) {
      last = !stack.isEmpty() && stack.remove(stack.size() - 1);
    }
    return last;
  }

  private static int slots(String types) {
    return TYPE.matcher(types).results().mapToInt(t -> t.group().matches("[JD]") ? 2 : 1).sum();
  }

  private static int digit(String table, int opcode) {
    return table.charAt(opcode) - '0';
  }
}
