import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect, createSecureServer, type IncomingHttpHeaders } from "node:http2";
import { join } from "node:path";
import { afterFile, tempDir, testUrl } from "../../support/spark.js";
import { portOf } from "./clients.js";
import { listen } from "./listen.js";

/** A private authority, with a certificate for a server and one for a client. */
export function makeCertificates() {
  const cwd = tempDir();
  const issue = (name: string, ...more: string[]) => {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=${name}`;
    const files = ["-keyout", `${name}.key`, "-out", `${name}.pem`];
    execFileSync("openssl", [...request.split(" "), ...files, ...more], { cwd, stdio: "pipe" });
    return {
      cert: readFileSync(join(cwd, `${name}.pem`), "utf8"),
      key: readFileSync(join(cwd, `${name}.key`), "utf8"),
    };
  };
  const signed = ["-CA", "ca.pem", "-CAkey", "ca.key"];
  return {
    ca: issue("ca").cert,
    server: issue("server", ...signed, "-addext", "subjectAltName=DNS:localhost,DNS:spark.test"),
    client: issue("client", ...signed),
  };
}

interface Gate {
  requireClientCertificate?: boolean;
  accepts?: (authorization: string | undefined) => boolean;
}

/** A gateway on loopback, as a cluster has one: it ends TLS, checks the token, and passes calls to the test server. */
export async function tlsProxy({ ca, server: identity }: ReturnType<typeof makeCertificates>, gate: Gate = {}) {
  const upstream = connect(`http://127.0.0.1:${portOf(testUrl())}`).on("error", () => {});
  afterFile(() => upstream.destroy());
  const upstreamToken = /;token=([^;]+)/.exec(testUrl())?.[1] ?? "none";
  const seen: IncomingHttpHeaders[] = [];
  const server = createSecureServer({ ...identity, ca, requestCert: gate.requireClientCertificate ?? false });
  server.on("stream", (stream, headers) => {
    seen.push(headers);
    stream.on("error", () => {});
    if (gate.accepts?.(headers.authorization) === false) {
      const refusal = { "grpc-status": "16", "grpc-message": `${headers.authorization} is not valid` };
      return stream.respond({ ":status": 200, "content-type": "application/grpc", ...refusal }, { endStream: true });
    }
    const call = upstream.request({ ...headers, ":scheme": "http", authorization: `Bearer ${upstreamToken}` });
    const trailers = {};
    call.on("error", () => stream.close()).on("trailers", (received) => Object.assign(trailers, received));
    call.on("response", (response) => {
      if (stream.closed) return;
      if ("grpc-status" in response) return stream.respond(response, { endStream: true });
      stream.respond(response, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers(trailers));
      call.pipe(stream);
    });
    stream.pipe(call);
  });
  return { port: await listen(server), seen };
}
