// A parameter sweep: how many neighbours best predict the wait for Old Faithful's next eruption?
import { resolve } from "node:path";
import { connect } from "sparkverb";
import { z } from "zod";

await using spark = await connect();

const Eruption = z.object({ eruptions: z.number(), waiting: z.number() });
const faithful = await spark.read.csv(resolve("fixtures/data/faithful.csv"), { schema: Eruption });

function leaveOneOutError(rows: z.infer<typeof Eruption>[], neighbours: number): number {
  let squares = 0;
  for (const row of rows) {
    const distance = (other: typeof row): number => Math.abs(other.eruptions - row.eruptions);
    const others = rows.filter((other) => other !== row).sort((a, b) => distance(a) - distance(b));
    const predicted = others.slice(0, neighbours).reduce((sum, { waiting }) => sum + waiting, 0) / neighbours;
    squares += (predicted - row.waiting) ** 2;
  }
  return Math.sqrt(squares / rows.length);
}

const errors = await spark.map(
  [1, 5, 25, 125],
  (neighbours, { context }) => ({ neighbours, rmse: Number(leaveOneOutError(context, neighbours).toFixed(2)) }),
  { context: await faithful.collect() },
);
console.table(errors);
