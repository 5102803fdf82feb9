package sparkverb.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Makes a JS step a temporary view. The view holds Catalyst's own MapPartitions, so it serves tables and streams
 * alike. Its "objects" are structs, which generated code reads and writes as internal rows with no conversion.
 */
final class StepView {
  private StepView() {}

  /** Creates the view, or gives the names of the blobs that the client has to send first. */
  @SuppressWarnings("unchecked")
  static Object[] create(SparkSession session, SessionStore store, JsonNode request) throws Exception {
    HashMap<String, Broadcast<byte[]>[]> blobs = new HashMap<>();
    List<String> missing = new ArrayList<>();
    for (JsonNode name : request.path("blobs")) {
      blobs.put(name.asText(), store.blob(name.asText()));
      if (blobs.get(name.asText()) == null) missing.add(name.asText());
    }
    if (!missing.isEmpty()) return missing.toArray();
    store.forgetOldBlobs();

    Dataset<Row> input = session.sql(request.path("sql").asText());
    StructField[] columns = input.schema().fields();
    StructType keys = new StructType();
    List<String> keyNames = new ArrayList<>();
    for (JsonNode index : request.path("keys")) {
      keys = keys.add(columns[index.asInt()]);
      keyNames.add("c" + index.asInt());
    }
    String packed = keyNames.isEmpty() ? "struct(*)" : "struct(struct(" + String.join(", ", keyNames) + "), struct(*))";
    Object child = planOf(input.toDF(positions(columns.length)).selectExpr(packed + " AS input"));

    StructType output = request.path("attachKeys").asBoolean() ? keys : new StructType();
    for (StructField field : ((StructType) DataType.fromJson(request.path("output").toString())).fields()) {
      output = output.add(field);
    }
    StructType wrapped = new StructType().add("output", output, false);
    Object template = planOf(session.createDataFrame(Collections.<Row>emptyList(), wrapped));
    Object attribute = Reflect.call(Reflect.call(template, "output"), "head");

    Step step = new Step(request, input.schema(), keys, blobs, store.log());
    Class<?> mapPartitions = Reflect.load("org.apache.spark.sql.catalyst.plans.logical.MapPartitions");
    Object plan = Reflect.construct(mapPartitions, step, attribute, child);
    Object datasets = Reflect.module("org.apache.spark.sql.classic.Dataset");
    if (datasets == null) datasets = Reflect.module("org.apache.spark.sql.Dataset");
    Dataset<Row> mapped = (Dataset<Row>) Reflect.call(datasets, "ofRows", session, plan);
    mapped.selectExpr("output.*").createOrReplaceTempView(request.path("name").asText());
    return missing.toArray();
  }

  private static Object planOf(Dataset<Row> table) {
    return table.queryExecution().analyzed();
  }

  private static String[] positions(int count) {
    String[] names = new String[count];
    for (int i = 0; i < count; i++) names[i] = "c" + i;
    return names;
  }
}
