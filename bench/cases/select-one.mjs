export default {
  title: "select 1, from its text to its row",
  rounds: 60,
  warmUps: 20,
  expected: () => 1,
  contenders: {
    async sparkverb({ connect }) {
      const spark = await connect();
      return { run: async () => (await spark.sql("SELECT 1 AS one")).collect(), answer: ([row]) => row.one };
    },
    PySpark: { python: `def run(): return spark.sql("SELECT 1 AS one").collect()[0].one` },
  },
  targets: [{ timesAsFast: 1, as: "PySpark" }],
};
