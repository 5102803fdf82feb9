import { once } from "node:events";
import type { AddressInfo, Server, Socket } from "node:net";
import { afterFile } from "../../support/spark.js";

/** Listens on a free port of loopback until the test file ends. */
export async function listen(server: Server, host = "127.0.0.1"): Promise<number> {
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket);
    socket.on("error", () => {}).on("close", () => sockets.delete(socket));
  });
  await once(server.listen(0, host), "listening");
  afterFile(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return (server.address() as AddressInfo).port;
}
