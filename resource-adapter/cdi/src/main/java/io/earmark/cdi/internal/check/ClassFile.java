package io.earmark.cdi.internal.check;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** As much of a class file (JVM specification, chapter 4) as it takes to follow its calls. */
final class ClassFile {

  static final int MAX_BYTES = 16 << 20;

  private static final int METHOD_HANDLE = 15;

  /** The instructions of an instance method or a constructor. */
  record Body(Member method, ByteBuffer code) {}

  /** A field or method. */
  record Member(String name, String descriptor) {}

  private final ByteBuffer in;
  private final int[] constants;
  private final List<Body> bodies = new ArrayList<>();
  private final Map<Integer, Member> handles = new HashMap<>();

  /** Empty if the class has no file, as a generated one has not. */
  static Optional<ClassFile> of(Class<?> type) throws IOException {
    try (InputStream file =
        type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
      return file == null
          ? Optional.empty()
          : Optional.of(new ClassFile(file.readNBytes(MAX_BYTES)));
    }
  }

  private ClassFile(byte[] bytes) throws IOException {
    in = ByteBuffer.wrap(bytes).position(8);
    constants = new int[in.getChar()];
    readConstants();
    skip(6);
    skip(2 * in.getChar());
    for (int fields = in.getChar(); fields > 0; fields--) {
      skip(6);
      attribute("");
    }
    for (int methods = in.getChar(); methods > 0; methods--) {
      int flags = in.getChar();
      Member method = new Member(text(in.getChar()), text(in.getChar()));
      // A bridge is the same call under another signature. Its flag is that of a volatile field.
      if (Modifier.isStatic(flags) || Modifier.isVolatile(flags)) {
        attribute("");
      } else {
        attribute("Code").ifPresent(a -> bodies.add(new Body(method, a.slice(8, a.getInt(4)))));
      }
    }
    attribute("BootstrapMethods").ifPresent(this::readHandles);
  }

  List<Body> bodies() {
    return bodies;
  }

  /** What a reference to a field, a method or a dynamic call site names. */
  Member member(int constant) {
    int nameAndType = constants[in.getChar(constants[constant] + 3)];
    return new Member(text(in.getChar(nameAndType + 1)), text(in.getChar(nameAndType + 3)));
  }

  /** The method behind a lambda or a method reference. */
  Optional<Member> target(int callSite) {
    return Optional.ofNullable(handles.get((int) in.getChar(constants[callSite] + 1)));
  }

  private void readConstants() throws IOException {
    int index = 1;
    while (index < constants.length) {
      constants[index] = in.position();
      int tag = in.get();
      skip(
          switch (tag) {
            case 1 -> in.getChar();
            case 7, 8, 16, 19, 20 -> 2;
            case METHOD_HANDLE -> 3;
            case 3, 4, 9, 10, 11, 12, 17, 18 -> 4;
            case 5, 6 -> 8;
            default -> throw new IOException("Unknown kind of constant: " + tag);
          });
      index += tag == 5 || tag == 6 ? 2 : 1;
    }
  }

  private void readHandles(ByteBuffer table) {
    int count = table.getChar();
    for (int site = 0; site < count; site++) {
      table.position(table.position() + 2);
      for (int arguments = table.getChar(); arguments > 0; arguments--) {
        int at = constants[table.getChar()];
        // Kinds 5, 7 and 9 are the calls that have a receiver.
        if (in.get(at) == METHOD_HANDLE && List.of(5, 7, 9).contains((int) in.get(at + 1))) {
          handles.put(site, member(in.getChar(at + 2)));
        }
      }
    }
  }

  /** Reads past a table of attributes, and returns the one with this name. */
  private Optional<ByteBuffer> attribute(String wanted) {
    ByteBuffer found = null;
    for (int count = in.getChar(); count > 0; count--) {
      String name = text(in.getChar());
      int length = in.getInt();
      if (name.equals(wanted)) {
        found = in.slice(in.position(), length);
      }
      skip(length);
    }
    return Optional.ofNullable(found);
  }

  private String text(int constant) {
    int at = constants[constant] + 1;
    try {
      return new DataInputStream(new ByteArrayInputStream(in.array(), at, in.limit() - at))
          .readUTF();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void skip(int bytes) {
    in.position(in.position() + bytes);
  }
}
