package sparkverb.bridge;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.CollectionAccumulator;
import scala.Option;

/**
 * What the bridge remembers for one Spark session. Each jar upload gives the driver a new class loader, so static
 * fields would be lost: the state is made of JDK and Spark types only, and hangs on a temporary view, which lives
 * exactly as long as the session.
 */
@SuppressWarnings("unchecked")
final class SessionStore {
  static final String VIEW = "sparkverb_bridge";
  private static final int KEPT_REPLIES = 256;
  private static final int KEPT_BLOBS = 64;

  private final SparkSession session;
  private final Map<String, Object> state;

  private SessionStore(SparkSession session, Map<String, Object> state) {
    this.session = session;
    this.state = state;
  }

  static SessionStore of(SparkSession session) {
    synchronized (session.sessionState()) {
      Object catalog = session.sessionState().catalog();
      if (((Option<?>) Reflect.call(catalog, "getTempView", VIEW)).isEmpty()) {
        session.baseRelationToDataFrame(new Holder(session.sqlContext())).createOrReplaceTempView(VIEW);
      }
      Object view = ((Option<?>) Reflect.call(catalog, "getTempView", VIEW)).get();
      Object leaf = Reflect.call(Reflect.call(view, "collectLeaves"), "head");
      return new SessionStore(session, ((Supplier<Map<String, Object>>) Reflect.call(leaf, "relation")).get());
    }
  }

  private <T> T part(String name, Supplier<T> create) {
    return (T) state.computeIfAbsent(name, absent -> create.get());
  }

  /** The objects that the client holds handles to. */
  Map<String, Object> objects() {
    return part("objects", ConcurrentHashMap::new);
  }

  /** Runs a request once, however often Spark resolves the relation or the client sends it again. */
  String once(String id, Supplier<String> run) {
    Map<String, CompletableFuture<String>> replies = part("replies", LinkedHashMap::new);
    CompletableFuture<String> mine = new CompletableFuture<>();
    CompletableFuture<String> earlier;
    synchronized (replies) {
      earlier = replies.putIfAbsent(id, mine);
      Iterator<CompletableFuture<String>> oldest = replies.values().iterator();
      while (replies.size() > KEPT_REPLIES && oldest.hasNext()) if (oldest.next().isDone()) oldest.remove();
    }
    if (earlier != null) return earlier.join();
    try {
      mine.complete(run.get());
    } catch (Throwable thrown) {
      mine.completeExceptionally(thrown);
    }
    return mine.join();
  }

  /** Recently used blobs. One that is dropped here lives on in the steps that use it. */
  private Map<String, Broadcast<byte[]>[]> blobs() {
    return part("blobs", () -> new LinkedHashMap<>(16, 0.75f, true));
  }

  void put(String name, int index, int count, byte[] piece) {
    Broadcast<byte[]> broadcast = JavaSparkContext.fromSparkContext(session.sparkContext()).broadcast(piece);
    Map<String, Broadcast<byte[]>[]> blobs = blobs();
    synchronized (blobs) {
      blobs.computeIfAbsent(name, absent -> new Broadcast[count])[index] = broadcast;
    }
  }

  /** The pieces of a blob, or null unless all have arrived. */
  Broadcast<byte[]>[] blob(String name) {
    Map<String, Broadcast<byte[]>[]> blobs = blobs();
    synchronized (blobs) {
      Broadcast<byte[]>[] pieces = blobs.get(name);
      return pieces == null || Arrays.asList(pieces).contains(null) ? null : pieces;
    }
  }

  void forgetOldBlobs() {
    Map<String, Broadcast<byte[]>[]> blobs = blobs();
    synchronized (blobs) {
      while (blobs.size() > KEPT_BLOBS) blobs.remove(blobs.keySet().iterator().next());
    }
  }

  private Deque<String> logEntries() {
    return part("logEntries", ArrayDeque::new);
  }

  CollectionAccumulator<String> log() {
    Deque<String> entries = logEntries();
    return part("log", () -> {
      CollectionAccumulator<String> log = new LogAccumulator(entries);
      log.register(session.sparkContext(), Option.empty(), /* countFailedValues= */ true);
      return log;
    });
  }

  Object[] takeLog() {
    Deque<String> entries = logEntries();
    synchronized (entries) {
      Object[] taken = entries.toArray();
      entries.clear();
      return taken;
    }
  }

  void clear() {
    state.clear();
  }

  private static final class Holder extends BaseRelation implements Supplier<Map<String, Object>> {
    private final Map<String, Object> state = new ConcurrentHashMap<>();
    private final SQLContext context;

    Holder(SQLContext context) {
      this.context = context;
    }

    @Override
    public Map<String, Object> get() {
      return state;
    }

    @Override
    public SQLContext sqlContext() {
      return context;
    }

    @Override
    public StructType schema() {
      return new StructType();
    }
  }
}
