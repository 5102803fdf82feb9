// What Linux tells about a process.
import { existsSync, readdirSync, readFileSync, readlinkSync } from "node:fs";

export const isLinux = process.platform === "linux";

/** A process that has ended but has not been reaped does not count. */
export function isRunning(pid: number): boolean {
  return attempt(() => !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, "utf8"))) ?? false;
}

export function childrenOf(pid: number): number[] {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
}

export function commandLine(pid: number): string {
  return attempt(() => readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ")) ?? "";
}

/** The address of each listening TCP socket: "loopback", or as the kernel writes it. */
export function listeningAddresses(pid: number): string[] {
  const sockets = readdirSync(`/proc/${pid}/fd`).map((fd) => attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`)));
  return ["/proc/net/tcp", "/proc/net/tcp6"]
    .filter(existsSync)
    .flatMap((table) => readFileSync(table, "utf8").split("\n"))
    .map((line) => line.trim().split(/\s+/))
    .filter((fields) => fields[3] === "0A" && sockets.includes(`socket:[${fields[9]}]`))
    .map(([, address = ""]) => (/^(0{16}FFFF0000)?0100007F:/.test(address) ? "loopback" : address));
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
