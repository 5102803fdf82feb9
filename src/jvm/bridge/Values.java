package sparkverb.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.lang.reflect.Array;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import scala.Option;
import scala.Tuple2;
import scala.collection.Iterator;

/** JVM values to and from the JSON of src/jvm/values.ts. */
final class Values {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
  private static final long MAX_SAFE_INTEGER = (1L << 53) - 1;
  private static final int MAX_ELEMENTS = 1_000_000;

  private final Map<String, Object> objects;
  private int written;

  Values(Map<String, Object> objects) {
    this.objects = objects;
  }

  Object[] readAll(JsonNode array) throws Exception {
    Object[] values = new Object[array.size()];
    for (int i = 0; i < values.length; i++) values[i] = read(array.get(i));
    return values;
  }

  /** Gives a JS value as an {@link Argument.Loose}, whose Java type the chosen overload decides. */
  Object read(JsonNode node) throws Exception {
    if (node.isNull()) return null;
    if (node.isBoolean()) return node.asBoolean();
    if (node.isTextual()) return new Argument.Loose(node.asText());
    if (node.isArray()) return new Argument.Loose(Arrays.asList(readAll(node)));
    JsonNode value = node.path("value");
    switch (node.path("kind").asText()) {
      case "integer":
        return new Argument.Loose(value.asLong());
      case "double":
        return new Argument.Loose(Double.valueOf(value.asText()));
      case "bigint":
        return new Argument.Loose(new BigInteger(value.asText()));
      case "date":
        return new Argument.Loose(Instant.ofEpochMilli(value.asLong()));
      case "bytes":
        return Base64.getDecoder().decode(value.asText());
      case "map":
        Map<Object, Object> map = new LinkedHashMap<>();
        for (JsonNode entry : value) map.put(read(entry.get(0)), read(entry.get(1)));
        return new Argument.Loose(map);
      case "typed":
        return new Argument.Typed(Reflect.load(node.path("class").asText()), read(value));
      default:
        Object object = objects.get(value.asText());
        if (object == null) throw new BadCall("The " + node.path("class").asText() + " has been released.");
        return object;
    }
  }

  JsonNode handle(Object object) {
    String id = UUID.randomUUID().toString();
    objects.put(id, object);
    return tagged("object", id).put("class", object.getClass().getName());
  }

  JsonNode write(Object value) {
    if (++written > MAX_ELEMENTS) {
      throw new BadCall("The call ran, but its result has over 1,000,000 elements. Fetch large data as a table.");
    }
    if (value == null || value instanceof scala.runtime.BoxedUnit) return NODES.nullNode();
    if (value instanceof Boolean) return NODES.booleanNode((Boolean) value);
    if (value instanceof String || value instanceof Character) return NODES.textNode(value.toString());
    if (value instanceof Double || value instanceof Float) return tagged("double", ((Number) value).doubleValue());
    if (value instanceof Long || value instanceof Integer || value instanceof Short || value instanceof Byte) {
      long whole = ((Number) value).longValue();
      return whole >= -MAX_SAFE_INTEGER && whole <= MAX_SAFE_INTEGER ? NODES.numberNode(whole) : tagged("bigint", whole);
    }
    if (value instanceof byte[]) return tagged("bytes", Base64.getEncoder().encodeToString((byte[]) value));
    if (value instanceof Option) return write(((Option<?>) value).isEmpty() ? null : ((Option<?>) value).get());
    ArrayNode items = NODES.arrayNode();
    if (value.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) items.add(write(Array.get(value, i)));
      return items;
    }
    if (value instanceof Tuple2) {
      return items.add(write(((Tuple2<?, ?>) value)._1())).add(write(((Tuple2<?, ?>) value)._2()));
    }
    if (!isScalaCollection(value)) return handle(value);
    Iterator<?> each = (Iterator<?>) Reflect.call(value, "iterator");
    while (each.hasNext()) items.add(write(each.next()));
    if (!(value instanceof scala.collection.Map)) return items;
    ObjectNode map = NODES.objectNode().put("kind", "map");
    map.set("value", items);
    return map;
  }

  /** Not a class that is merely also a collection, as StructType is, nor a list that may be endless. */
  private static boolean isScalaCollection(Object value) {
    String name = value.getClass().getName();
    if (!name.startsWith("scala.") || name.contains("LazyList") || name.contains("Stream")) return false;
    return value instanceof scala.collection.Seq
        || value instanceof scala.collection.Set
        || value instanceof scala.collection.Map;
  }

  private static ObjectNode tagged(String kind, Object value) {
    return NODES.objectNode().put("kind", kind).put("value", value.toString());
  }
}
