package sparkverb.bridge;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;

/** What a worker prints. All of it goes to the executor's stderr, and the end of each task's to the client. */
final class WorkerOutput {
  private static final int KEPT_BYTES = 1 << 16;
  private static final int TAIL_CHARACTERS = 600;
  private static final long BUSY_NANOS = 50_000_000;

  private final InputStream stream;
  private final byte[] kept = new byte[2 * KEPT_BYTES];
  private int size;
  private long dropped;
  private long lastSeen = System.nanoTime() - BUSY_NANOS;

  WorkerOutput(InputStream stream) {
    this.stream = stream;
  }

  /** Reads what is waiting, and never blocks. */
  void drain() {
    try {
      for (int waiting = stream.available(); waiting > 0; ) {
        if (size == kept.length) trim();
        int count = stream.read(kept, size, Math.min(waiting, kept.length - size));
        if (count < 0) return;
        System.err.write(kept, size, count);
        size += count;
        waiting -= count;
        lastSeen = System.nanoTime();
      }
    } catch (IOException closed) {
      // The process has been killed, and has no more to say.
    }
  }

  private void trim() {
    int excess = Math.max(0, size - KEPT_BYTES);
    System.arraycopy(kept, excess, kept, 0, size - excess);
    size -= excess;
    dropped += excess;
  }

  boolean isBusy() {
    return System.nanoTime() - lastSeen < BUSY_NANOS;
  }

  private String text() {
    return new String(kept, 0, size, StandardCharsets.UTF_8);
  }

  boolean mentions(String words) {
    return text().contains(words);
  }

  String tail() {
    String text = text().trim();
    return text.substring(Math.max(0, text.length() - TAIL_CHARACTERS));
  }

  /** The output since the last call. */
  String take() {
    drain();
    trim();
    String text = (dropped == 0 ? "" : "[" + dropped + " earlier bytes are only in the executor's log]\n") + text();
    size = 0;
    dropped = 0;
    return text;
  }
}
