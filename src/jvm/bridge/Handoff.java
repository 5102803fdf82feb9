package sparkverb.bridge;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.runtime.AbstractFunction2;
import scala.runtime.BoxedUnit;

/**
 * A foreachBatch function that offers each micro-batch to the client (src/stream/handoff.ts). The rows stand in a
 * temporary view, and a setting of the same name holds "id count". The batch commits once the client unsets it.
 */
public final class Handoff extends AbstractFunction2<Dataset<Row>, Object, Object> implements Serializable {
  private static final long serialVersionUID = 1;
  private static final long POLL_MS = 10;

  private final String name;
  /** The client's session. A batch belongs to a clone of it, which the client cannot see. */
  private transient SparkSession session;

  private Handoff(String name) {
    this.name = name;
  }

  /** The function as Spark Connect takes it: bare before Spark 4.0, and with an encoder since. */
  public static byte[] payload(String name, boolean withEncoder) throws Exception {
    Object function = new Handoff(name);
    if (withEncoder) {
      Object rows = Reflect.module("org.apache.spark.sql.catalyst.encoders.AgnosticEncoders$UnboundRowEncoder");
      function = Reflect.construct(Reflect.load("org.apache.spark.sql.connect.common.ForeachWriterPacket"), function, rows);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(function);
    }
    return bytes.toByteArray();
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    in.defaultReadObject();
    session = (SparkSession) Reflect.call(Reflect.module("org.apache.spark.sql.SparkSession"), "active");
  }

  @Override
  public Object apply(Dataset<Row> batch, Object id) {
    // Computed once and in full, here: state is updated once, and a failure is the query's own.
    batch.persist();
    try {
      long count = batch.count();
      if (count > 0) offer(batch, id + " " + count);
      return BoxedUnit.UNIT;
    } catch (InterruptedException stopped) {
      throw Reflect.<RuntimeException>rethrow(stopped);
    } finally {
      batch.unpersist();
    }
  }

  private void offer(Dataset<Row> batch, String notice) throws InterruptedException {
    Object datasets = Reflect.module("org.apache.spark.sql.classic.Dataset");
    if (datasets == null) datasets = Reflect.module("org.apache.spark.sql.Dataset");
    ((Dataset<?>) Reflect.call(datasets, "ofRows", session, batch.queryExecution().analyzed())).createOrReplaceTempView(name);
    try {
      session.conf().set(name, notice);
      while (!session.conf().get(name, "").isEmpty()) Thread.sleep(POLL_MS);
    } finally {
      session.conf().unset(name);
      session.catalog().dropTempView(name);
    }
  }
}
