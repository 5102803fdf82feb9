const STEPS = 8;

// Each round has new constants, as an application's queries do, so that no cache of plans or code answers it.
export default {
  title: "Build and run a chain of 20 verbs",
  rounds: 20,
  warmUps: 10,
  contenders: {
    async sparkverb({ connect }) {
      const { n } = await import("sparkverb");
      const spark = await connect();
      let round = 0;
      return {
        run() {
          round++;
          let table = spark.range(0, 1000).mutate((c) => ({ g: c.id.mod(5), x0: c.id }));
          for (let i = 1; i <= STEPS; i++) {
            table = table.mutate((c) => ({ [`x${i}`]: c[`x${i - 1}`].add(i) })).filter((c) => c[`x${i}`].ne(-round));
          }
          return table
            .groupBy("g")
            .summarise((c) => ({ n: n(), total: c[`x${STEPS}`].sum() }))
            .arrange("g")
            .collect();
        },
      };
    },
    PySpark: {
      python: `
from pyspark.sql import functions as F
turn = 0
def run():
    global turn
    turn += 1
    table = spark.range(0, 1000).withColumns({"g": F.col("id") % 5, "x0": F.col("id")})
    for i in range(1, ${STEPS + 1}):
        table = table.withColumn(f"x{i}", F.col(f"x{i - 1}") + i).filter(F.col(f"x{i}") != -turn)
    return table.groupBy("g").agg(F.count("*").alias("n"), F.sum("x${STEPS}").alias("total")).orderBy("g").collect()
def answer(rows): return [row.asDict() for row in rows]`,
    },
  },
  targets: [{ timesAsFast: 1, as: "PySpark" }],
};
