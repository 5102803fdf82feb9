package sparkverb.bridge;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.util.List;

/**
 * A message between executor and worker, in a buffer that is used again. Four little-endian int32 lead it: its kind,
 * the bytes after these four, how many int32 numbers follow, and a zero. After the numbers, padded to 8 bytes, comes
 * the body. The other side is src/apply/worker/channel.ts.
 */
final class Frame implements WritableByteChannel {
  static final int JOB = 1;
  static final int BATCH = 2;
  static final int LAST_BATCH = 3;
  static final int FAILURE = 4;
  private static final int HEADER = 16;

  private ByteBuffer buffer = allocate(1 << 16);

  private static ByteBuffer allocate(int capacity) {
    return ByteBuffer.allocateDirect(capacity).order(ByteOrder.LITTLE_ENDIAN);
  }

  private void reserve(int size) {
    if (size <= buffer.capacity()) return;
    ByteBuffer larger = allocate((int) Math.min(Integer.MAX_VALUE - 8, size + size / 2L));
    buffer.flip();
    buffer = larger.put(buffer);
  }

  void begin(int kind, List<Integer> numbers) {
    buffer.clear();
    reserve(HEADER + 4 * numbers.size() + 4);
    buffer.putInt(kind).putInt(0).putInt(numbers.size()).putInt(0);
    for (int number : numbers) buffer.putInt(number);
    if (numbers.size() % 2 == 1) buffer.putInt(0);
  }

  @Override
  public int write(ByteBuffer bytes) {
    int count = bytes.remaining();
    reserve(Math.addExact(buffer.position(), count));
    buffer.put(bytes);
    return count;
  }

  void end() {
    buffer.putInt(4, buffer.position() - HEADER).flip();
  }

  /** Sends what the socket takes now, and tells whether that was all. */
  boolean send(SocketChannel socket) throws IOException {
    if (buffer.hasRemaining()) socket.write(buffer);
    return !buffer.hasRemaining();
  }

  void expect() {
    buffer.clear().limit(HEADER);
  }

  /** Reads what the socket has now, and tells whether the frame is whole. */
  boolean receive(SocketChannel socket) throws IOException {
    while (buffer.hasRemaining()) {
      int count = socket.read(buffer);
      if (count < 0) throw new EOFException();
      if (count == 0) return false;
      if (buffer.position() == HEADER) {
        int size = Math.addExact(HEADER, buffer.getInt(4));
        reserve(size);
        buffer.limit(size);
      }
    }
    return true;
  }

  int kind() {
    return buffer.getInt(0);
  }

  int[] numbers() {
    int[] numbers = new int[buffer.getInt(8)];
    for (int i = 0; i < numbers.length; i++) numbers[i] = buffer.getInt(HEADER + 4 * i);
    return numbers;
  }

  ByteBuffer body() {
    ByteBuffer body = buffer.duplicate();
    body.position(HEADER + 8 * ((buffer.getInt(8) + 1) / 2));
    return body;
  }

  @Override
  public boolean isOpen() {
    return true;
  }

  @Override
  public void close() {}
}
