package sparkverb.bridge;

import java.util.Deque;
import java.util.List;
import org.apache.spark.util.AccumulatorV2;
import org.apache.spark.util.CollectionAccumulator;

/**
 * Gathers what workers print on the driver, keeping the newest. Tasks get Spark's own class in its place, as the
 * driver reads task results without the session's jars.
 */
final class LogAccumulator extends CollectionAccumulator<String> {
  private static final long serialVersionUID = 1;
  private static final int KEPT_CHARACTERS = 4 << 20;

  private final transient Deque<String> entries;
  private transient long characters;

  LogAccumulator(Deque<String> entries) {
    this.entries = entries;
  }

  @Override
  public void merge(AccumulatorV2<String, List<String>> task) {
    synchronized (entries) {
      if (entries.isEmpty()) characters = 0;
      for (String entry : task.value()) {
        entries.add(entry);
        characters += entry.length();
      }
      while (characters > KEPT_CHARACTERS) characters -= entries.remove().length();
    }
  }
}
