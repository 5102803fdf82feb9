package sparkverb.bridge;

import java.lang.reflect.Executable;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** A method or constructor, with arguments that fit it. */
final class Overload {
  private static final int SPREAD_COST = 1000;
  private static final int SCALA_SPREAD_COST = 2000;
  private static final int DEFAULT_COST = 500;

  final Executable member;
  private final List<Object> values = new ArrayList<>();
  private int cost;

  private Overload(Executable member, int cost) {
    this.member = member;
    this.cost = cost;
  }

  /** The best of the members for these arguments; `what` names them in an error. */
  static Overload choose(String what, List<? extends Executable> members, Object[] args) {
    List<Overload> fitting = new ArrayList<>();
    for (Executable member : members) {
      Overload overload = direct(member, args);
      if (overload == null) overload = spread(member, args);
      if (overload != null) fitting.add(overload);
    }
    if (fitting.isEmpty()) {
      throw new BadCall(what + " does not take " + describe(args) + ". It takes " + signatures(members) + ".");
    }
    int least = fitting.stream().mapToInt(each -> each.cost).min().getAsInt();
    fitting.removeIf(each -> each.cost > least);
    for (Overload candidate : fitting) if (fitting.stream().allMatch(candidate::isAsNarrowAs)) return candidate;
    List<Executable> tied = fitting.stream().map(each -> each.member).collect(Collectors.toList());
    throw new BadCall(what + describe(args) + " could mean " + signatures(tied) + ". State a type with jvm.typed().");
  }

  /** The arguments, completed with Scala's default values. */
  Object[] arguments(Object target) throws ReflectiveOperationException {
    List<Object> all = new ArrayList<>(values);
    while (all.size() < member.getParameterCount()) all.add(defaultOf(member, all.size()).invoke(target));
    return all.toArray();
  }

  private static Overload direct(Executable member, Object[] args) {
    int count = member.getParameterCount();
    if (args.length > count) return null;
    for (int i = args.length; i < count; i++) if (defaultOf(member, i) == null) return null;
    return new Overload(member, (count - args.length) * DEFAULT_COST).take(args);
  }

  /** Gathers the trailing arguments into Java's varargs array, or the Seq that Scala uses for the same. */
  private static Overload spread(Executable member, Object[] args) {
    int fixed = member.getParameterCount() - 1;
    if (fixed < 0 || args.length < fixed) return null;
    boolean scala = member.getParameterTypes()[fixed].getName().matches("scala\\.collection\\.(immutable\\.)?Seq");
    if (!scala && !member.isVarArgs()) return null;
    Object[] gathered = Arrays.copyOf(args, fixed + 1);
    gathered[fixed] = new Argument.Loose(Arrays.asList(args).subList(fixed, args.length));
    return new Overload(member, scala ? SCALA_SPREAD_COST : SPREAD_COST).take(gathered);
  }

  private Overload take(Object[] args) {
    Type[] types = member.getGenericParameterTypes();
    if (types.length != member.getParameterCount()) types = member.getParameterTypes();
    for (int i = 0; i < args.length; i++) {
      Argument argument = Argument.fit(args[i], types[i]);
      if (argument == null) return null;
      values.add(argument.value);
      cost += argument.cost;
    }
    return this;
  }

  private static Method defaultOf(Executable member, int index) {
    try {
      Method method = member.getDeclaringClass().getMethod(member.getName() + "$default$" + (index + 1));
      Class<?> wanted = member.getParameterTypes()[index];
      return wanted.isAssignableFrom(method.getReturnType()) ? method : null;
    } catch (NoSuchMethodException none) {
      return null;
    }
  }

  private boolean isAsNarrowAs(Overload other) {
    Class<?>[] mine = member.getParameterTypes();
    Class<?>[] theirs = other.member.getParameterTypes();
    if (mine.length != theirs.length) return mine.length > theirs.length;
    for (int i = 0; i < mine.length; i++) {
      boolean narrower = mine[i].isPrimitive() && !theirs[i].isPrimitive() || theirs[i].isAssignableFrom(mine[i]);
      if (!narrower) return false;
    }
    return true;
  }

  private static String describe(Object[] args) {
    return Arrays.stream(args).map(Argument::describe).collect(Collectors.joining(", ", "(", ")"));
  }

  private static String signatures(List<? extends Executable> members) {
    TreeSet<String> sorted = new TreeSet<>();
    for (Executable member : members) {
      sorted.add(
          Arrays.stream(member.getParameterTypes()).map(Class::getSimpleName).collect(Collectors.joining(", ", "(", ")")));
    }
    return String.join(" or ", sorted);
  }
}
