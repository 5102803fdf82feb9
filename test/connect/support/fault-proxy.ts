import { connect, createServer, type Socket } from "node:net";
import { afterFile } from "../../support/spark.js";
import { portOf, withPort } from "./clients.js";
import { listen } from "./listen.js";

export interface Fault {
  /** A cut closes the connection, a reset aborts it, and a stall leaves it open and passes nothing more. */
  kind: "cut" | "reset" | "stall";
  direction: "up" | "down";
  afterBytes: number;
}

/** A TCP proxy on loopback that breaks its connections at a given byte. */
export class FaultProxy {
  url = "";
  /** Each strikes once, in turn. */
  faults: Fault[] = [];
  struck: Fault[] = [];
  /** While true, new connections are reset. */
  isDown = false;
  targetPort: number;
  readonly #sockets = new Set<Socket>();

  private constructor(targetPort: number) {
    this.targetPort = targetPort;
  }

  static async before(url: string): Promise<FaultProxy> {
    const proxy = new FaultProxy(portOf(url));
    proxy.url = withPort(url, await listen(createServer({ noDelay: true }, (client) => proxy.#accept(client))));
    afterFile(() => proxy.cutAll());
    return proxy;
  }

  cutAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #accept(client: Socket): void {
    if (this.isDown) return void client.resetAndDestroy();
    const server = connect({ host: "127.0.0.1", port: this.targetPort, noDelay: true });
    let broken = false;
    const pass = (from: Socket, to: Socket, direction: Fault["direction"]): void => {
      this.#sockets.add(from);
      from.on("error", () => {});
      from.on("close", () => {
        this.#sockets.delete(from);
        if (!broken) to.end();
      });
      to.on("drain", () => from.resume());
      from.on("data", (bytes: Buffer) => {
        if (broken) return;
        const fault = this.faults[0]?.direction === direction ? this.faults[0] : undefined;
        if (!fault || fault.afterBytes >= bytes.length) {
          if (fault) fault.afterBytes -= bytes.length;
          if (!to.write(bytes)) from.pause();
          return;
        }
        broken = true;
        this.struck.push(fault);
        this.faults.shift();
        to.write(bytes.subarray(0, fault.afterBytes), () => {
          for (const socket of [client, server]) {
            if (fault.kind === "reset" && !socket.destroyed) socket.resetAndDestroy();
            else if (fault.kind === "cut") socket.resume().end();
          }
        });
      });
    };
    pass(client, server, "up");
    pass(server, client, "down");
  }
}
