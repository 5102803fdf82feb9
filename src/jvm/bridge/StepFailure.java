package sparkverb.bridge;

/** Fails a task. The markers let src/apply/failure.ts find the report inside whatever Spark wraps around it. */
final class StepFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The report starts with an error code, a colon and a space. */
  StepFailure(String report) {
    super("[sparkverb] " + report + " [/sparkverb]", null, true, false);
  }

  static StepFailure ofWorker(String message) {
    return new StepFailure("WORKER_FAILED: " + message);
  }
}
