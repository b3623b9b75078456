package io.earmark.simulator.weave;

import io.earmark.simulator.schedule.Jdk;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TypeInsnNode;

/**
 * Points a class's clocks, waits, locks and chance at {@link Jdk}, and makes its hash tables keep
 * their order. So the product runs in the simulator as it was compiled, and needs no seam or
 * switch.
 */
final class Weaver {
  private static final String JDK = Type.getInternalName(Jdk.class);
  private static final String ON_OBJECT = "(Ljava/lang/Object;)V";

  private static final Map<String, String> ORDERED =
      Map.of(
          "java/util/HashMap",
          "java/util/LinkedHashMap",
          "java/util/HashSet",
          "java/util/LinkedHashSet");

  /** Of these, a call with no stand-in fails the run when it is reached. */
  private static final Pattern UNSAFE =
      Pattern.compile(
          "java/lang/(Thread\\.(start|sleep|join)|Object\\.wait|System\\.currentTimeMillis|Math\\.random)"
              + "|java/time/\\w+\\.now|java/util/Random\\..*|java/util/concurrent/("
              + "ThreadLocalRandom\\..*|Executors\\..*|locks/(?!ReentrantLock\\.(<init>|hasQueued)).*"
              + "|\\w*Future\\.(get|join|\\w+Async|\\w+Timeout)|\\w*Blocking\\w+\\.(put|take|offer|poll|add)"
              + "|Semaphore\\.(acquire\\w*|tryAcquire)|\\w+\\.await\\w*)");

  private static final Set<String> STAND_INS =
      Stream.of(Jdk.class.getMethods())
          .filter(method -> method.isAnnotationPresent(Jdk.Replaces.class))
          .map(Weaver::key)
          .collect(Collectors.toSet());

  private Weaver() {}

  private static String key(Method method) {
    Class<?> owner = method.getAnnotation(Jdk.Replaces.class).value();
    return Type.getInternalName(owner) + method.getName() + Type.getMethodDescriptor(method);
  }

  static byte[] weave(byte[] original) {
    ClassNode type = new ClassNode();
    new ClassReader(original).accept(type, 0);
    for (MethodNode method : List.copyOf(type.methods)) {
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        redirect(method.instructions, instruction);
      }
      if ((method.access & Opcodes.ACC_SYNCHRONIZED) != 0) {
        type.methods.add(lockingWrapper(type, method));
      }
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static void redirect(InsnList code, AbstractInsnNode instruction) {
    if (instruction instanceof MethodInsnNode call) {
      redirectCall(code, call);
    } else if (instruction instanceof InvokeDynamicInsnNode lambda) {
      Arrays.setAll(
          lambda.bsmArgs,
          i -> lambda.bsmArgs[i] instanceof Handle to ? redirect(to) : lambda.bsmArgs[i]);
    } else if (instruction instanceof TypeInsnNode made && made.getOpcode() == Opcodes.NEW) {
      made.desc = ORDERED.getOrDefault(made.desc, made.desc);
    } else if (instruction.getOpcode() == Opcodes.MONITORENTER) {
      code.set(instruction, standIn("enterMonitor", ON_OBJECT));
    } else if (instruction.getOpcode() == Opcodes.MONITOREXIT) {
      code.set(instruction, standIn("exitMonitor", ON_OBJECT));
    }
  }

  private static void redirectCall(InsnList code, MethodInsnNode call) {
    String name = call.owner + "." + call.name;
    String flat = flat(call.owner, call.desc, call.getOpcode() == Opcodes.INVOKESTATIC);
    if (STAND_INS.contains(call.owner + call.name + flat)) {
      code.set(call, standIn(call.name, flat));
    } else if (call.name.equals("<init>") && ORDERED.containsKey(call.owner)) {
      call.owner = ORDERED.get(call.owner);
    } else if (name.equals("java/util/Set.of") && Type.getArgumentCount(call.desc) > 1) {
      code.insert(call, standIn("inOrder", "(Ljava/util/Set;)Ljava/util/Set;"));
    } else if (UNSAFE.matcher(name).matches()) {
      code.insertBefore(call, new LdcInsnNode(name));
      code.insertBefore(call, standIn("refuse", "(Ljava/lang/String;)V"));
    }
  }

  /** A method reference. */
  private static Handle redirect(Handle to) {
    String flat = flat(to.getOwner(), to.getDesc(), to.getTag() == Opcodes.H_INVOKESTATIC);
    if (STAND_INS.contains(to.getOwner() + to.getName() + flat)) {
      return new Handle(Opcodes.H_INVOKESTATIC, JDK, to.getName(), flat, false);
    }
    return to.getTag() == Opcodes.H_NEWINVOKESPECIAL && ORDERED.containsKey(to.getOwner())
        ? new Handle(to.getTag(), ORDERED.get(to.getOwner()), to.getName(), to.getDesc(), false)
        : to;
  }

  /** The descriptor with the receiver, if there is one, as the first parameter. */
  private static String flat(String owner, String descriptor, boolean isStatic) {
    return isStatic ? descriptor : "(L" + owner + ";" + descriptor.substring(1);
  }

  /** Takes a synchronized method's place, and calls its body under the simulator's monitor. */
  private static MethodNode lockingWrapper(ClassNode type, MethodNode body) {
    if ((body.access & Opcodes.ACC_STATIC) != 0) {
      throw new UnsupportedOperationException(
          type.name + "." + body.name + " is static and synchronized.");
    }
    MethodNode wrapper =
        new MethodNode(body.access & ~Opcodes.ACC_SYNCHRONIZED, body.name, body.desc, null, null);
    body.name += "$locked";
    body.access = Opcodes.ACC_PRIVATE;
    Label start = new Label();
    Label end = new Label();
    Label failed = new Label();
    wrapper.visitTryCatchBlock(start, end, failed, null);
    onThis(wrapper, "enterMonitor");
    wrapper.visitLabel(start);
    wrapper.visitVarInsn(Opcodes.ALOAD, 0);
    int slot = 1;
    for (Type parameter : Type.getArgumentTypes(body.desc)) {
      wrapper.visitVarInsn(parameter.getOpcode(Opcodes.ILOAD), slot);
      slot += parameter.getSize();
    }
    wrapper.visitMethodInsn(Opcodes.INVOKESPECIAL, type.name, body.name, body.desc, false);
    wrapper.visitLabel(end);
    onThis(wrapper, "exitMonitor");
    wrapper.visitInsn(Type.getReturnType(body.desc).getOpcode(Opcodes.IRETURN));
    wrapper.visitLabel(failed);
    wrapper.visitFrame(Opcodes.F_SAME1, 0, null, 1, new Object[] {"java/lang/Throwable"});
    onThis(wrapper, "exitMonitor");
    wrapper.visitInsn(Opcodes.ATHROW);
    return wrapper;
  }

  private static void onThis(MethodNode method, String name) {
    method.visitVarInsn(Opcodes.ALOAD, 0);
    method.instructions.add(standIn(name, ON_OBJECT));
  }

  private static MethodInsnNode standIn(String name, String descriptor) {
    return new MethodInsnNode(Opcodes.INVOKESTATIC, JDK, name, descriptor, false);
  }
}
