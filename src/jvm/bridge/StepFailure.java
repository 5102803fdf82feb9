package sparkverb.bridge;

/**
 * Exceptions that fail a task. They are of a JDK class, as the driver reads them without the session's jars. The
 * markers let src/apply/failure.ts find the report inside whatever Spark wraps around it.
 */
final class StepFailure {
  private StepFailure() {}

  /** The report starts with an error code, a colon and a space. */
  static RuntimeException of(String report) {
    return new RuntimeException("[sparkverb] " + report.replace("[/sparkverb]", "[/ sparkverb]") + " [/sparkverb]");
  }

  static RuntimeException ofWorker(String message) {
    return of("WORKER_FAILED: " + message);
  }
}
