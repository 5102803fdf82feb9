package sparkverb.bridge;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.TableIdentifier;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.collection.Iterator;

/**
 * Builds resolved plans directly. Each Dataset method would run the whole analyzer again, which costs a small query
 * more than running it. Calls are reflective, as Seq is another class in Scala 2.12 than in 2.13.
 */
final class Catalyst {
  private static final String PACKAGE = "org.apache.spark.sql.catalyst.";

  private Catalyst() {}

  static Object node(String name, Object... args) throws ReflectiveOperationException {
    return Reflect.construct(Reflect.load(PACKAGE + name), args);
  }

  static List<Object> columnsOf(Object plan) {
    List<Object> columns = new ArrayList<>();
    Iterator<?> each = (Iterator<?>) Reflect.call(Reflect.call(plan, "output"), "iterator");
    while (each.hasNext()) columns.add(each.next());
    return columns;
  }

  static Object struct(List<Object> members) {
    return Reflect.call(Reflect.module(PACKAGE + "expressions.CreateStruct"), "apply", Reflect.seq(members));
  }

  static Object attribute(StructField field) {
    return Reflect.call(Reflect.module(PACKAGE + "types.DataTypeUtils"), "toAttribute", field);
  }

  static Object project(Object child, List<Object> expressions, String... names) throws ReflectiveOperationException {
    Object none = Reflect.seq(Collections.emptyList());
    Object ids = Reflect.module(PACKAGE + "expressions.NamedExpression");
    List<Object> named = new ArrayList<>();
    for (int i = 0; i < names.length; i++) {
      Object id = Reflect.call(ids, "newExprId");
      named.add(node("expressions.Alias", expressions.get(i), names[i], id, none, Option.empty(), none));
    }
    return node("plans.logical.Project", Reflect.seq(named), child);
  }

  /** Its catalog entry is a copy of that of the view `like`, as each Spark version has other members in it. */
  static void createView(SparkSession session, String name, Object plan, StructType schema, String like)
      throws ReflectiveOperationException {
    Object catalog = session.sessionState().catalog();
    Object model = ((Option<?>) Reflect.call(catalog, "getRawTempView", like)).get();
    scala.Product entry = (scala.Product) Reflect.call(model, "tableMeta");
    Object[] members = new Object[entry.productArity()];
    for (int i = 0; i < members.length; i++) {
      Object member = entry.productElement(i);
      members[i] = member instanceof TableIdentifier ? new TableIdentifier(name) : member instanceof StructType ? schema : member;
    }
    Object view = node("catalog.TemporaryViewRelation", Reflect.construct(entry.getClass(), members), Option.apply(plan));
    Reflect.call(catalog, "createTempView", name, view, true);
  }
}
