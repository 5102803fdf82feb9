package sparkverb.bridge;

/** A call that cannot be made. Its message is written for the user. */
final class BadCall extends RuntimeException {
  private static final long serialVersionUID = 1;

  BadCall(String message) {
    super(message);
  }
}
