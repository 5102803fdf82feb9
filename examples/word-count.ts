// Counts the words that arrive on a socket, and prints the totals once the text has all been counted.
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { connect, desc } from "sparkverb";

const text = "the rain falls on the hill\nthe river takes the rain\nthe sea takes the river\n";
const wordCount = text.trim().split(/\s/).length;

// This stands in for `nc -lk`. Spark's driver connects to it, so Spark must run on this machine.
const server = createServer((socket) => socket.on("error", () => {}).write(text)).listen(0, "127.0.0.1");
await once(server, "listening");

await using spark = await connect(undefined, { config: { "spark.sql.shuffle.partitions": 1 } });
const lines = await spark.readStream.socket({ host: "127.0.0.1", port: (server.address() as AddressInfo).port });

const counts = lines
  .transmute((c) => ({ word: c.value.split(" ") }))
  .unnest("word")
  .count("word")
  .arrange(desc("n"), "word");

for await (const { rows } of counts.writeStream.batches({ outputMode: "complete" })) {
  if (rows.reduce((total, { n }) => total + n, 0) < wordCount) continue;
  for (const { word, n } of rows) console.log(`${word}: ${n}`);
  break;
}
server.close();
