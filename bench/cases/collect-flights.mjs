import { collectContenders, FLIGHTS, flightsSql } from "../shared/data.mjs";

export default {
  title: "collect flights (19 columns, nulls, a timestamp)",
  size: FLIGHTS,
  rounds: 3,
  prepare: ({ size }) => flightsSql(size),
  contenders: collectContenders,
  targets: [{ timesAsFast: 5, as: "PySpark" }],
};
