package sparkverb.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import scala.Option;

/**
 * Makes a JS step a temporary view. The view holds Catalyst's own MapPartitions, so it serves tables and streams
 * alike. Its "objects" are structs, which generated code reads and writes as internal rows with no conversion.
 */
final class StepView {
  private StepView() {}

  /** Creates the view, or gives the names of the blobs that the client has to send first. */
  static Object[] create(SparkSession session, SessionStore store, JsonNode request) throws Exception {
    HashMap<String, Broadcast<byte[]>[]> blobs = new HashMap<>();
    List<String> missing = new ArrayList<>();
    for (JsonNode name : request.path("blobs")) {
      blobs.put(name.asText(), store.blob(name.asText()));
      if (blobs.get(name.asText()) == null) missing.add(name.asText());
    }
    if (!missing.isEmpty()) return missing.toArray();
    store.forgetOldBlobs();

    Object input = session.sql(request.path("sql").asText()).queryExecution().analyzed();
    StructType inputType = (StructType) Reflect.call(input, "schema");
    List<Object> columns = Catalyst.columnsOf(input);
    List<Object> keys = new ArrayList<>();
    StructType keyType = new StructType();
    for (JsonNode index : request.path("keys")) {
      keys.add(columns.get(index.asInt()));
      keyType = keyType.add(inputType.fields()[index.asInt()]);
    }
    Object row = Catalyst.struct(columns);
    if (!keys.isEmpty()) row = Catalyst.struct(Arrays.asList(Catalyst.struct(keys), row));
    Object child = Catalyst.project(input, Collections.singletonList(row), "input");

    StructType outputType = request.path("attachKeys").asBoolean() ? keyType : new StructType();
    for (StructField field : ((StructType) DataType.fromJson(request.path("output").toString())).fields()) {
      outputType = outputType.add(field);
    }
    Object output = Catalyst.attribute(DataTypes.createStructField("output", outputType, false));
    List<Object> members = new ArrayList<>();
    for (int i = 0; i < outputType.fields().length; i++) {
      members.add(Catalyst.node("expressions.GetStructField", output, i, Option.empty()));
    }
    Step step = new Step(request, inputType, keyType, blobs, store.log());
    Object mapped = Catalyst.node("plans.logical.MapPartitions", step, output, child);
    Object plan = Catalyst.project(mapped, members, outputType.fieldNames());
    Catalyst.createView(session, request.path("name").asText(), plan, outputType, SessionStore.VIEW);
    return missing.toArray();
  }
}
