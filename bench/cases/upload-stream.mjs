const TEXT_LENGTH = 1000;

export default {
  title: "Upload an async iterable of 1 kB rows, and count",
  size: 1_000_000,
  rounds: 1,
  warmUps: 0,
  grows: ["sparkverb"],
  growsFrom: 200_000,
  expected: (size) => [size, (size * (size - 1)) / 2, size * TEXT_LENGTH],
  contenders: {
    async sparkverb({ connect, size }) {
      const spark = await connect();
      async function* rows() {
        for (let id = 0; id < size; id++) yield { id, text: String(id).padEnd(TEXT_LENGTH, "abcdefghij") };
      }
      return {
        async run() {
          const table = await spark.copyTo(rows());
          return { table, count: await table.nrow() };
        },
        async answer({ table, count }) {
          const [row] = await table.summarise((c) => ({ ids: c.id.sum(), letters: c.text.length().sum() })).collect();
          await table.dispose();
          return [count, row.ids, row.letters];
        },
      };
    },
  },
  targets: [{ underMegabytes: 400 }],
};
