package sparkverb.bridge;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import scala.Option;
import scala.Tuple2;

/** A value made to fit a parameter, and how far it had to bend: the overload that bends least is called. */
final class Argument {
  /** The cost of passing a value as a supertype, such as Object. */
  private static final int WIDER = 10;

  final Object value;
  final int cost;

  private Argument(Object value, int cost) {
    this.value = value;
    this.cost = cost;
  }

  /** A JS value, which has no Java type yet. */
  static final class Loose {
    final Object value;

    Loose(Object value) {
      this.value = value;
    }
  }

  /** A value whose Java type the user has stated. */
  static final class Typed {
    final Class<?> type;
    final Object value;

    Typed(Class<?> type, Object given) {
      Argument fitted = fit(given, type);
      if (fitted == null) throw new BadCall("This " + describe(given) + " cannot be a " + type.getTypeName() + ".");
      this.type = type;
      this.value = fitted.value;
    }
  }

  static String describe(Object given) {
    if (given == null) return "null";
    if (given instanceof Typed) return ((Typed) given).type.getTypeName();
    if (!(given instanceof Loose)) return given.getClass().getTypeName();
    Object value = ((Loose) given).value;
    if (value instanceof Number) return value instanceof BigInteger ? "bigint" : "number";
    return value instanceof List ? "array" : value instanceof Map ? "map" : value instanceof String ? "string" : "Date";
  }

  /** Null when the value cannot be of that type. */
  static Argument fit(Object given, Type type) {
    Class<?> raw = erase(type);
    Class<?> boxed = box(raw);
    if (given instanceof Typed) {
      Typed typed = (Typed) given;
      if (!boxed.isAssignableFrom(box(typed.type))) return null;
      return new Argument(typed.value, raw == typed.type ? 0 : WIDER);
    }
    if (raw == Option.class && !(given instanceof Option)) {
      Argument inner = fit(given, parameter(type, 0));
      return inner == null ? null : new Argument(Option.apply(inner.value), inner.cost + 2 * WIDER);
    }
    if (given == null) return raw.isPrimitive() ? null : new Argument(null, 0);
    if (!(given instanceof Loose)) return boxed.isInstance(given) ? new Argument(given, 0) : null;
    Object value = ((Loose) given).value;
    if (value instanceof List) return fitList((List<?>) value, type);
    if (value instanceof Map) return fitMap((Map<?, ?>) value, type);
    List<Object> forms = forms(value, boxed);
    for (int i = 0; i < forms.size(); i++) if (forms.get(i).getClass() == boxed) return new Argument(forms.get(i), i);
    return boxed.isInstance(forms.get(0)) ? new Argument(forms.get(0), WIDER) : null;
  }

  /** The Java values that a JS scalar can stand for, the most natural first. */
  private static List<Object> forms(Object value, Class<?> wanted) {
    List<Object> forms = new ArrayList<>();
    if (value instanceof Long) {
      long whole = (Long) value;
      if (whole == (int) whole) forms.add((int) whole);
      forms.add(whole);
      forms.add((double) whole);
      if (whole == (long) (float) whole) forms.add((float) whole);
      if (whole == (short) whole) forms.add((short) whole);
      if (whole == (byte) whole) forms.add((byte) whole);
      forms.add(BigInteger.valueOf(whole));
      forms.add(BigDecimal.valueOf(whole));
    } else if (value instanceof Double) {
      double real = (Double) value;
      forms.add(real);
      if (Double.isFinite(real) == Float.isFinite((float) real)) forms.add((float) real);
      if (Double.isFinite(real)) forms.add(BigDecimal.valueOf(real));
    } else if (value instanceof BigInteger) {
      BigInteger big = (BigInteger) value;
      if (big.bitLength() < 64) forms.add(big.longValue());
      forms.add(big);
      forms.add(new BigDecimal(big));
    } else if (value instanceof Instant) {
      Instant instant = (Instant) value;
      forms.add(instant);
      forms.add(Timestamp.from(instant));
      forms.add(java.util.Date.from(instant));
      if (instant.toEpochMilli() % 86_400_000 == 0) forms.add(instant.atOffset(ZoneOffset.UTC).toLocalDate());
    } else {
      String text = (String) value;
      forms.add(text);
      if (text.length() == 1) forms.add(text.charAt(0));
      if (wanted.isEnum()) {
        for (Object constant : wanted.getEnumConstants()) if (((Enum<?>) constant).name().equals(text)) forms.add(constant);
      }
    }
    return forms;
  }

  private static Argument fitList(List<?> given, Type type) {
    Class<?> raw = erase(type);
    if (raw == Tuple2.class) {
      Argument first = given.size() == 2 ? fit(given.get(0), parameter(type, 0)) : null;
      Argument second = first == null ? null : fit(given.get(1), parameter(type, 1));
      return second == null ? null : new Argument(new Tuple2<>(first.value, second.value), WIDER);
    }
    Type element = raw.isArray() ? raw.getComponentType() : parameter(type, 0);
    List<Object> items = new ArrayList<>();
    int cost = 0;
    for (Object each : given) {
      Argument item = fit(each, element);
      if (item == null) return null;
      items.add(item.value);
      cost = Math.max(cost, item.cost);
    }
    if (raw.isArray()) {
      Object array = Array.newInstance(raw.getComponentType(), items.size());
      for (int i = 0; i < items.size(); i++) Array.set(array, i, items.get(i));
      return new Argument(array, cost);
    }
    if (raw.isInstance(items)) return new Argument(items, cost + (raw == Object.class ? WIDER : 1));
    if (raw.isAssignableFrom(LinkedHashSet.class)) return new Argument(new LinkedHashSet<>(items), cost + 3);
    if (!raw.getName().startsWith("scala.collection.")) return null;
    for (String conversion : new String[] {"toList", "toVector", "toSet", "toBuffer"}) {
      Object collection = Reflect.call(Reflect.seq(items), conversion);
      if (raw.isInstance(collection)) return new Argument(collection, cost + 2);
    }
    return null;
  }

  private static Argument fitMap(Map<?, ?> given, Type type) {
    Class<?> raw = erase(type);
    if (erase(parameter(type, 0)) == Tuple2.class) {
      List<Object> pairs = new ArrayList<>();
      given.forEach((key, value) -> pairs.add(new Loose(java.util.Arrays.asList(key, value))));
      return fitList(pairs, type);
    }
    Map<Object, Object> map = raw == java.util.Properties.class ? new java.util.Properties() : new LinkedHashMap<>();
    for (Map.Entry<?, ?> entry : given.entrySet()) {
      Argument key = fit(entry.getKey(), parameter(type, 0));
      Argument value = fit(entry.getValue(), parameter(type, 1));
      if (key == null || value == null) return null;
      map.put(key.value, value.value);
    }
    if (raw.isInstance(map)) return new Argument(map, raw == Object.class ? WIDER : 0);
    if (!raw.isAssignableFrom(scala.collection.immutable.Map.class)) return null;
    Object scalaMap = Reflect.call(Reflect.module("scala.collection.immutable.Map"), "empty");
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      scalaMap = Reflect.call(scalaMap, "updated", entry.getKey(), entry.getValue());
    }
    return new Argument(scalaMap, 1);
  }

  static Class<?> box(Class<?> type) {
    return type.isPrimitive() ? MethodType.methodType(type).wrap().returnType() : type;
  }

  private static Type parameter(Type type, int index) {
    if (!(type instanceof ParameterizedType)) return Object.class;
    Type[] parameters = ((ParameterizedType) type).getActualTypeArguments();
    return index < parameters.length ? parameters[index] : Object.class;
  }

  private static Class<?> erase(Type type) {
    if (type instanceof ParameterizedType) return erase(((ParameterizedType) type).getRawType());
    if (type instanceof WildcardType) return erase(((WildcardType) type).getUpperBounds()[0]);
    if (type instanceof TypeVariable) return erase(((TypeVariable<?>) type).getBounds()[0]);
    if (type instanceof GenericArrayType) {
      return Array.newInstance(erase(((GenericArrayType) type).getGenericComponentType()), 0).getClass();
    }
    return (Class<?>) type;
  }
}
