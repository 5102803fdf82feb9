package sparkverb.bridge;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;

/** Calls by name: for users, and for the parts of Spark and Scala whose signatures differ between versions. */
final class Reflect {
  private static final Class<?>[] PRIMITIVES = {
    boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class
  };
  private static final int LISTED_METHODS = 40;

  private Reflect() {}

  /** A class of Spark, the JDK or the session's jars; also "int" or "java.lang.String[]". */
  static Class<?> load(String name) {
    Class<?> found = find(name);
    if (found == null) throw new BadCall("The driver has no class " + name + ". Upload its jar with spark.addJar().");
    return found;
  }

  static Class<?> find(String name) {
    if (name.endsWith("[]")) return Array.newInstance(load(name.substring(0, name.length() - 2)), 0).getClass();
    for (Class<?> primitive : PRIMITIVES) if (primitive.getName().equals(name)) return primitive;
    try {
      return Class.forName(name, true, Thread.currentThread().getContextClassLoader());
    } catch (ClassNotFoundException absent) {
      int dot = name.lastIndexOf('.');
      boolean nested = dot > 0 && Character.isUpperCase(name.charAt(name.lastIndexOf('.', dot - 1) + 1));
      return nested ? find(name.substring(0, dot) + '$' + name.substring(dot + 1)) : null;
    }
  }

  /** A Scala object, or null. */
  static Object module(String name) {
    Class<?> type = find(name.endsWith("$") ? name : name + '$');
    try {
      return type == null ? null : type.getField("MODULE$").get(null);
    } catch (ReflectiveOperationException notAnObject) {
      return null;
    }
  }

  static Object seq(List<?> items) {
    return call(call(module("scala.collection.JavaConverters"), "asScalaBuffer", items), "toList");
  }

  /** {@link #invoke}, throwing what the method throws. */
  static Object call(Object target, String name, Object... args) {
    try {
      return invoke(target, name, args);
    } catch (InvocationTargetException thrown) {
      throw Reflect.<RuntimeException>rethrow(thrown.getCause());
    } catch (ReflectiveOperationException failed) {
      throw new IllegalStateException(failed);
    }
  }

  @SuppressWarnings("unchecked")
  static <T extends Throwable> T rethrow(Throwable thrown) throws T {
    throw (T) thrown;
  }

  static Object construct(Class<?> type, Object... args) throws ReflectiveOperationException {
    List<Constructor<?>> constructors = Arrays.asList(type.getConstructors());
    if (constructors.isEmpty() || Modifier.isAbstract(type.getModifiers())) {
      throw new BadCall(type.getName() + " has no public constructor. Look for a static method that makes one.");
    }
    Overload chosen = Overload.choose("new " + type.getName(), constructors, args);
    return ((Constructor<?>) chosen.member).newInstance(chosen.arguments(null));
  }

  static Object invoke(Object target, String name, Object[] args) throws ReflectiveOperationException {
    return invoke(target.getClass(), target, name, args);
  }

  static Object invokeStatic(String className, String name, Object[] args) throws ReflectiveOperationException {
    Object module = module(className);
    boolean onModule = module != null && (find(className) == null || !methods(module.getClass(), name, false).isEmpty());
    return onModule ? invoke(module, name, args) : invoke(load(className), null, name, args);
  }

  private static Object invoke(Class<?> type, Object target, String name, Object[] args)
      throws ReflectiveOperationException {
    List<Method> methods = methods(type, name, target == null);
    if (!methods.isEmpty()) {
      Overload chosen = Overload.choose(type.getName() + '.' + name, methods, args);
      Method method = (Method) chosen.member;
      Method visible = visible(type, method);
      if (visible == null) method.setAccessible(true);
      return (visible == null ? method : visible).invoke(target, chosen.arguments(target));
    }
    for (Field field : type.getFields()) {
      boolean reachable = target != null || Modifier.isStatic(field.getModifiers());
      if (reachable && args.length == 0 && field.getName().equals(name)) return field.get(target);
    }
    String kind = target == null ? " has no static method " : " has no method ";
    throw new BadCall(type.getName() + kind + name + ". It has " + namesLike(type, name, target == null) + ".");
  }

  private static List<Method> methods(Class<?> type, String name, boolean onlyStatic) {
    List<Method> found = new ArrayList<>();
    for (Method method : type.getMethods()) {
      if (method.getName().equals(name) && (!onlyStatic || Modifier.isStatic(method.getModifiers()))) found.add(method);
    }
    return found;
  }

  /** The same method on a type that may be called from here: many objects are of a private class. */
  private static Method visible(Class<?> type, Method method) {
    if (type == null) return null;
    try {
      Method declared = type.getMethod(method.getName(), method.getParameterTypes());
      Class<?> owner = declared.getDeclaringClass();
      if (Modifier.isPublic(owner.getModifiers()) && !owner.getName().matches("(sun|com\\.sun|jdk)\\..*")) return declared;
    } catch (NoSuchMethodException absent) {
      return null;
    }
    for (Class<?> parent : type.getInterfaces()) {
      Method inherited = visible(parent, method);
      if (inherited != null) return inherited;
    }
    return visible(type.getSuperclass(), method);
  }

  private static String namesLike(Class<?> type, String wanted, boolean onlyStatic) {
    TreeSet<String> names = new TreeSet<>();
    for (Method method : type.getMethods()) {
      boolean listed = !method.getName().contains("$") && (!onlyStatic || Modifier.isStatic(method.getModifiers()));
      if (listed) names.add(method.getName());
    }
    for (int shared = 1; names.size() > LISTED_METHODS && shared <= wanted.length(); shared++) {
      TreeSet<String> nearer = new TreeSet<>();
      for (String name : names) if (name.regionMatches(true, 0, wanted, 0, shared)) nearer.add(name);
      if (nearer.isEmpty()) break;
      names = nearer;
    }
    List<String> listed = new ArrayList<>(names).subList(0, Math.min(names.size(), LISTED_METHODS));
    return listed.isEmpty() ? "none" : String.join(", ", listed);
  }
}
