import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as ml from "sparkverb/ml";
import { describe, expect, test } from "vitest";
import { expectNear, failure, mlSpark, newPath } from "./support.js";

const spark = await mlSpark();
const table = await spark.copyTo({
  id: [0, 1, 2, 3],
  x: [1, 2, 3, 10],
  gap: [1, null, 2, 2],
  label: [0, 0, 1, 1],
  kind: ["b", "b", "b", "a"],
  text: ["The red fox", "red red hen", "a blue cod", "blue cod"],
  v: [
    [3, 4],
    [0, 8],
    [3, 12],
    [0, 16],
  ],
  coded: [
    [0, 5],
    [0, 5],
    [1, 5],
    [1, 5],
  ],
});
const ordered = table.arrange("id");
const io = <const In, const Out>(inputCol: In, outputCol: Out) => ({ inputCol, outputCol });

/** The columns of a fitted pipeline's output, which must be the same after it is saved and loaded. */
async function run(stages) {
  const model = await ml.pipeline(stages).fit(table);
  const path = newPath();
  await model.save(path);
  const loaded = await ml.loadModel(spark, path);
  const [columns, again] = await Promise.all([model, loaded].map((each) => each.transform(ordered).collectColumns()));
  expect(again).toEqual(columns);
  const learned = ({ stages }) => stages.map(({ name, ...facts }) => facts);
  expect(learned(loaded)).toEqual(learned(model));
  return {
    columns,
    first: Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[0]])),
    stages: loaded.stages,
  };
}

describe.concurrent("every feature stage, fitted, saved and loaded", () => {
  test("on numbers", async () => {
    const { columns, stages } = await run([
      ml.binarizer({ ...io("x", "big"), threshold: 2 }),
      ml.bucketizer({ inputCols: ["x"], outputCols: ["bucket"], splitsArray: [[-Infinity, 2, 5, Infinity]] }),
      ml.quantileDiscretizer({ ...io("x", "half"), numBuckets: 2, relativeError: 0 }),
      ml.imputer(io("gap", "filled")),
      ml.stringIndexer(io("kind", "index")),
      ml.oneHotEncoder({ ...io("index", "hot"), dropLast: false }),
      ml.targetEncoder(io("index", "share")),
      ml.indexToString(io("index", "back")),
      ml.rFormula({ formula: "x ~ kind + id", labelCol: "y" }),
    ]);
    expectNear(columns, {
      x: [1, 2, 3, 10],
      big: [0, 0, 1, 1],
      bucket: [0, 1, 1, 2],
      half: [0, 1, 1, 1],
      filled: [1, 5 / 3, 2, 2],
      index: [1, 1, 1, 0],
      hot: [
        [0, 1],
        [0, 1],
        [0, 1],
        [1, 0],
      ],
      share: [1 / 3, 1 / 3, 1 / 3, 1],
      back: columns.kind,
      features: [
        [1, 0],
        [1, 1],
        [1, 2],
        [0, 3],
      ],
      y: columns.x,
    });
    expect(stages[4].labels).toEqual(["a", "b"]);
  });

  test("on vectors, which may be given as arrays", async () => {
    const { first } = await run([
      ml.vectorAssembler({ inputCols: ["x", "v"] }),
      ml.vectorSizeHint({ inputCol: "features", size: 3 }),
      ml.vectorSlicer({ ...io("features", "sliced"), names: ["x"], indices: [2] }),
      ml.interaction({ inputCols: ["label", "sliced"], outputCol: "crossed" }),
      ml.normalizer(io("v", "unit")),
      ml.dct(io("v", "cosines")),
      ml.elementwiseProduct({ ...io("v", "product"), scalingVec: [2, -1] }),
      ml.polynomialExpansion(io("v", "powers")),
      ml.vectorToArray(io("unit", "array")),
    ]);
    expectNear(first, {
      v: [3, 4],
      features: [1, 3, 4],
      sliced: [4, 1],
      crossed: [0, 0],
      unit: [0.6, 0.8],
      cosines: [7 / Math.SQRT2, -1 / Math.SQRT2],
      product: [6, -4],
      powers: [3, 9, 4, 12, 16],
      array: [0.6, 0.8],
    });
  });

  test("that scale and select", async () => {
    const { first, stages } = await run([
      ml.standardScaler({ ...io("v", "standard"), withMean: true }),
      ml.minMaxScaler(io("v", "minMax")),
      ml.maxAbsScaler(io("v", "maxAbs")),
      ml.robustScaler(io("v", "robust")),
      ml.vectorIndexer({ ...io("v", "indexed"), maxCategories: 2 }),
      ml.pca({ ...io("coded", "component"), k: 1 }),
      ml.chiSqSelector({ featuresCol: "coded", outputCol: "chi", numTopFeatures: 1 }),
      ml.univariateFeatureSelector({
        featuresCol: "v",
        outputCol: "anova",
        featureType: "continuous",
        labelType: "categorical",
        selectionThreshold: 1,
      }),
      ml.varianceThresholdSelector({ featuresCol: "coded", outputCol: "varying" }),
    ]);
    expectNear(first, {
      standard: [1.5 / Math.sqrt(3), -6 / Math.sqrt(80 / 3)],
      minMax: [1, 0],
      maxAbs: [1, 0.25],
      robust: [1, 0.5],
      indexed: [1, 4],
      component: [0],
      chi: [0],
      anova: [4],
      varying: [0],
    });
    expect(stages[0].mean).toEqual([1.5, 10]);
    expect(stages.slice(6).map(({ selectedFeatures }) => selectedFeatures)).toEqual([[0], [1], [0]]);
  });

  test("on text", async () => {
    const { columns, first, stages } = await run([
      ml.tokenizer(io("text", "words")),
      ml.regexTokenizer({ ...io("text", "pieces"), pattern: "e" }),
      ml.stopWordsRemover(io("words", "kept")),
      ml.nGram(io("words", "pairs")),
      ml.countVectorizer({ ...io("kept", "counts"), vocabSize: 1 }),
      ml.idf(io("counts", "weighted")),
      ml.hashingTf({ ...io("words", "hashed"), numFeatures: 1 }),
      ml.featureHasher({ inputCols: ["kind", "x"], outputCol: "mixed", numFeatures: 1 }),
      ml.word2Vec({ ...io("kept", "meaning"), vectorSize: 2, minCount: 1, seed: 1 }),
    ]);
    expectNear(first, {
      words: ["the", "red", "fox"],
      pieces: ["th", " r", "d fox"],
      kept: ["red", "fox"],
      pairs: ["the red", "red fox"],
      weighted: [Math.log(5 / 3)],
      hashed: [3],
      mixed: [2],
    });
    expect([stages[4].vocabulary, columns.counts.flat()]).toEqual([["red"], [1, 2, 0, 0]]);
    const vectors = Object.fromEntries((await stages[8].vectors().collect()).map(({ word, vector }) => [word, vector]));
    expectNear(
      first.meaning,
      [0, 1].map((at) => (vectors.red[at] + vectors.fox[at]) / 2),
    );
    expect((await stages[8].synonyms("red", 9).pull("word")).sort()).toEqual(["blue", "cod", "fox", "hen"]);
    expect(await ml.defaultStopWords(spark, "german")).toContain("und");
  });

  test("that hash, and find neighbours", async () => {
    const { columns, stages } = await run([
      ml.bucketedRandomProjectionLsh({ ...io("v", "buckets"), bucketLength: 100, numHashTables: 3, seed: 1 }),
      ml.minHashLsh({ ...io("v", "minima"), numHashTables: 2, seed: 1 }),
    ]);
    expect(columns.minima[0]).toEqual(columns.minima[2]);
    expect(columns.buckets[0]).toEqual([[expect.any(Number)], [expect.any(Number)], [expect.any(Number)]]);
    const points = table.select("id", "v");
    expect(await stages[0].nearestNeighbors(points, [0, 9], 1).collect()).toEqual([{ id: 1, v: [0, 8], distance: 1 }]);
    const pairs = await stages[1]
      .similarityJoin(
        points.filter((c) => c.id.eq(0)),
        points.filter((c) => c.id.gt(0)),
        0.1,
      )
      .collect();
    expect(pairs).toEqual([{ left: { id: 0, v: [3, 4] }, right: { id: 2, v: [3, 12] }, distance: 0 }]);
  });
});

describe("stages and tables", () => {
  test("a stage checks its columns before any request", () => {
    expect(() => ml.tokenizer(io("txt", "words")).transform(table)).toThrow(
      failure("UNKNOWN_COLUMN", 'Did you mean "text"?'),
    );
    expect(() => ml.tokenizer(io("text", "Kind")).transform(table)).toThrow(
      failure("DUPLICATE_COLUMN", "or set outputCol"),
    );
    expect(() => ml.tokenizer(io("a.b", "words")).transform(table.rename({ "a.b": "text" }))).toThrow(
      failure("INVALID_ARGUMENT", "Rename the column"),
    );
  });

  test("sqlTransformer knows its columns at once, and keeps the order when it keeps the rows", async () => {
    const input = table.arrange((c) => c.x.neg()).select("id", "kind");
    const statement = "SELECT * EXCEPT (kind), concat(kind, ', from') AS `a b` -- a, b\n FROM __THIS__ WHERE id > 1";
    const output = ml.sqlTransformer({ statement }).transform(input);
    expect(output.columns).toEqual(["id", "a b"]);
    expect(await output.collect()).toEqual([
      { id: 3, "a b": "a, from" },
      { id: 2, "a b": "b, from" },
    ]);
    const flipped = ml
      .sqlTransformer({ statement: "SELECT * EXCEPT (id), -id AS id FROM __THIS__" })
      .transform(ordered);
    expect(await flipped.pull("id")).toEqual([0, -1, -2, -3]);
    const counted = ml
      .sqlTransformer({ statement: "select kind, count(*) n from (select * from __THIS__) t group by kind" })
      .transform(input);
    expect(await counted.arrange("kind").collect()).toEqual([
      { kind: "a", n: 1 },
      { kind: "b", n: 3 },
    ]);
    expect(() => ml.sqlTransformer({ statement: "SELECT x + y FROM __THIS__" })).toThrow(
      failure("INVALID_ARGUMENT", "with AS"),
    );
    expect(() => ml.sqlTransformer({ statement: "SELECT * FROM __THIS__ JOIN t" })).toThrow(
      failure("INVALID_ARGUMENT", "List the columns"),
    );
  });
});

describe.concurrent("stringIndexerModel", () => {
  // Neither sorted nor by frequency, and with a label that no row has.
  const labels = ["z", "b", "a"];
  const indexer = (options = {}) => ml.stringIndexerModel({ ...io("kind", "index"), labels, ...options });

  test("numbers the given labels in their order, with no fit", async () => {
    const indexed = indexer().transform(ordered);
    const back = ml.indexToString(io("index", "back")).transform(indexed);
    expect(await back.pull("back")).toEqual(["b", "b", "b", "a"]);
    expect(await indexed.pull("index")).toEqual([1, 1, 1, 2]);
  });

  test("follows handleInvalid for any other value", async () => {
    const indices = (handleInvalid) =>
      indexer({ labels: ["z", "a"], handleInvalid })
        .transform(ordered)
        .pull("index");
    expect(await Promise.all(["keep", "skip"].map(indices))).toEqual([[2, 2, 2, 1], [1]]);
    // Its own session, as the message lists every column that an indexer has read there.
    const other = await (await mlSpark()).copyTo({ kind: ["new", null] });
    expect(await indexer({ handleInvalid: "keep" }).transform(other).pull("index")).toEqual([3, 3]);
    await expect(indexer().transform(other.dropNull()).collect()).rejects.toEqual(
      failure("SPARK_ERROR", 'stringIndexerModel() failed on a value of "kind". Unseen label: new'),
    );
  });

  test("is saved as Spark's StringIndexerModel, with its options", async () => {
    const path = newPath();
    await indexer({ labels: ["z", "a"], handleInvalid: "keep" }).save(spark, path);
    expect((await readdir(path)).sort()).toEqual(["data", "metadata"]);
    const part = (await readdir(join(path, "metadata"))).find((name) => name.startsWith("part-")) as string;
    expect(JSON.parse(await readFile(join(path, "metadata", part), "utf8"))).toMatchObject({
      class: "org.apache.spark.ml.feature.StringIndexerModel",
      paramMap: { ...io("kind", "index"), handleInvalid: "keep" },
    });
    const loaded = await ml.loadModel(spark, path, { algorithm: ml.stringIndexer });
    expect(loaded.labels).toEqual(["z", "a"]);
    expect(await loaded.transform(ordered).pull("index")).toEqual([2, 2, 2, 1]);
  });

  test("stands in a pipeline, saved before or after the fit", async () => {
    const pipeline = ml.pipeline([indexer(), ml.oneHotEncoder({ ...io("index", "hot"), dropLast: false })]);
    const [before, after] = [newPath(), newPath()];
    const model = await pipeline.fit(table);
    await Promise.all([pipeline.save(spark, before), model.save(after)]);
    const loaded = await Promise.all([
      ml.loadPipeline(spark, before).then((stage) => stage.fit(table)),
      ml.loadModel(spark, after),
    ]);
    for (const each of [model, ...loaded])
      expect((await each.transform(ordered).pull("hot")).map(String)).toEqual(["0,1,0", "0,1,0", "0,1,0", "0,0,1"]);
  });

  test("refuses bad labels and columns before any request", () => {
    for (const [bad, message] of [
      [undefined, "labels is needed"],
      [[], "labels is empty"],
      [["a", "b", "a"], '"a" twice'],
      [[1], "an array of strings"],
    ] as const)
      expect(() => indexer({ labels: bad })).toThrow(failure("INVALID_ARGUMENT", message));
    expect(() => indexer({ inputCol: "kin" }).transform(table)).toThrow(failure("UNKNOWN_COLUMN", "kin"));
    expect(() => indexer({ outputCol: "x" }).transform(table)).toThrow(failure("DUPLICATE_COLUMN", "outputCol"));
  });
});
