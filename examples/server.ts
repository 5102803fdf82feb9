// An HTTP service that answers typed queries over the flights. With PORT set it keeps running; without, it asks itself.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import { connect, desc, n } from "sparkverb";
import { z } from "zod";

// One connection serves every request, and the table stays in the executors' memory.
await using spark = await connect();
const Flight = z.object({ origin: z.string(), month: z.int(), carrier: z.string(), dep_delay: z.number().nullable() });
const flights = (await spark.read.parquet(resolve("fixtures/data/flights.parquet"), { schema: Flight })).cache();

const Query = z.object({
  origin: z.string().length(3),
  month: z.coerce.number().int().min(1).max(12).optional(),
  limit: z.coerce.number().int().min(1).max(100).default(3),
});

function worstCarriers({ origin, month, limit }: z.infer<typeof Query>) {
  return flights
    .filter((c) => c.origin.eq(origin)) // a value is always quoted, whatever a client sends
    .pipe((table) => (month === undefined ? table : table.filter((c) => c.month.eq(month))))
    .groupBy("carrier")
    .summarise((c) => ({ flights: n(), delay: c.dep_delay.mean().round(1) }))
    .arrange(desc("delay"), "carrier")
    .head(limit);
}

const server = createServer(async (request, response) => {
  const reply = (status: number, body: unknown) =>
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  const [path, search] = (request.url ?? "").split("?");
  if (path !== "/delays") return reply(404, { error: "Try /delays?origin=JFK" });
  const query = Query.safeParse(Object.fromEntries(new URLSearchParams(search)));
  if (!query.success) return reply(400, { error: z.prettifyError(query.error) });

  // A client that hangs up stops its job on Spark.
  const hungUp = new AbortController();
  response.on("close", () => hungUp.abort());
  try {
    reply(200, await worstCarriers(query.data).collect({ signal: hungUp.signal, timeout: 60_000 }));
  } catch (error) {
    if (!hungUp.signal.aborted) console.error(error);
    reply(500, { error: "The query failed." });
  }
});

await once(server.listen(Number(process.env.PORT ?? 0), "127.0.0.1"), "listening");
const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

if (process.env.PORT) {
  console.log(`Try ${base}/delays?origin=JFK&month=7`);
} else {
  for (const search of ["origin=JFK&month=7&limit=2", "origin='--", "origin=JFK&month=13"]) {
    const answer = await fetch(`${base}/delays?${search}`);
    console.log(answer.status, await answer.text());
  }
  server.close();
}
await once(server, "close");
