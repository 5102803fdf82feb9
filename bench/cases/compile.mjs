const contender =
  (verb) =>
  async ({ size }) => {
    const [{ lazyTable }, { z }] = await Promise.all([import("sparkverb"), import("zod")]);
    const start = lazyTable("t", z.object({ v0: z.number() }));
    return {
      run: async () =>
        Array.from({ length: size })
          .reduce((table, _, index) => verb(table, index), start)
          .showQuery(),
      answer: (sql) => sql.includes("FROM t"),
    };
  };

export default {
  title: "Build and compile a chain of verbs",
  size: 1000,
  contenders: {
    "mutate and filter": contender((t, i) =>
      i % 2 ? t.filter((c) => c.v0.gt(i)) : t.mutate((c) => ({ v0: c.v0.add(i) })),
    ),
    "each adds a column": contender((t, i) => t.mutate((c) => ({ [`v${i + 1}`]: c[`v${i}`].add(1) }))),
  },
  targets: [{ underMs: 100 }, { of: "each adds a column", underMs: 100 }],
};
