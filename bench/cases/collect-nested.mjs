import { collectContenders } from "../shared/data.mjs";

export default {
  title: "collect nested data (array, struct, map)",
  size: 200_000,
  rounds: 3,
  prepare: ({ size }) => `
    SELECT id,
      array(id, id + 1, id + 2) AS neighbours,
      named_struct('x', id * 0.5D, 'label', concat('p', id)) AS point,
      array(named_struct('sku', concat('s', id % 97), 'count', id % 7)) AS items,
      map('a', id % 10, 'b', id % 100) AS counts
    FROM range(${size})`,
  contenders: collectContenders,
  targets: [{ timesAsFast: 5, as: "PySpark" }],
};
