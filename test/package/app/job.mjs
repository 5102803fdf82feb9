// What each kind of project runs. It gets the package from its caller, who imports it in that project's way.
const double = (x) => x * 2;

export async function job({ connect, SparkverbError, Table }, { linearRegression }) {
  const spark = await connect();
  const flights = await spark.read.parquet(process.env.FLIGHTS);
  const delays = await flights
    .groupBy("origin")
    .summarise((c) => ({ delay: c.dep_delay.mean().round(1) }))
    .arrange("origin")
    .collect();

  const points = await spark.copyTo([{ x: 1 }, { x: 2 }, { x: 3 }]);
  const applied = await points.apply((rows) => rows.map(({ x }) => ({ x: double(x) }))).pull("x");

  const line = points.mutate((c) => ({ y: c.x.mul(3) }));
  const model = await linearRegression(line, "y ~ x");
  const mistake = await (async () => linearRegression(line, "y ~ nothing"))().catch((error) => error);
  const oneCopy = model.predict(line) instanceof Table && mistake instanceof SparkverbError;
  await spark.close();
  return { delays, applied: applied.sort(), slope: Math.round(model.coefficients.x), oneCopy };
}
