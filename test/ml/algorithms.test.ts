import * as ml from "sparkverb/ml";
import { describe, expect, test } from "vitest";
import { fixtureRows } from "../support/spark.js";
import { CARS, expectNear, FLOWERS, mean, mlSpark, newPath } from "./support.js";

const spark = await mlSpark();
const [cars, flowers, twoSpecies, geyser, ovarian] = await Promise.all(
  [CARS, FLOWERS, FLOWERS.slice(0, 100), fixtureRows("faithful"), fixtureRows("ovarian")].map((rows) =>
    spark.copyTo(rows),
  ),
);

/** Saves and loads a model, checks that nothing about it changed, and gives the copy and its predictions. */
async function roundTrip(model, table) {
  const path = newPath();
  await model.save(path);
  const loaded = await ml.loadModel(spark, path);
  const [rows, again] = await Promise.all([model.predict(table).collect(), loaded.predict(table).collect()]);
  // Some models sample as they predict, or sum in another order.
  expectNear(again, rows, model.name === "lda" ? 0.05 : 1e-6);
  expectNear({ ...loaded }, { ...model }, 1e-12);
  expectNear(await loaded.summary?.(), await model.summary?.(), 1e-12);
  await model.dispose();
  return { loaded, rows };
}

const leading = (importances) => Object.keys(importances).reduce((a, b) => (importances[b] > importances[a] ? b : a));
const byName = { ...ml };
const trees = { maxDepth: 2, seed: 1 };

describe.concurrent("regression", () => {
  const MODELS = {
    linearRegression: [{}, (model) => expectNear(model.coefficients.wt, -5.04798, 1e-5)],
    generalizedLinearRegression: [{}, (model) => expectNear(model.coefficients.wt, -5.04798, 1e-5)],
    decisionTreeRegressor: [trees, async (model) => expect(await model.rules()).toMatch(/If \(wt <= 2\.\d+\)/)],
    randomForestRegressor: [
      { ...trees, numTrees: 5, featureSubsetStrategy: "all" },
      (model) => expect(leading(model.featureImportances)).toBe("wt"),
    ],
    gbtRegressor: [
      { ...trees, maxIter: 2 },
      (model) => expect([model.tidy()[0].term, model.glance().numTrees]).toEqual(["wt", 2]),
    ],
  };

  test.for(Object.keys(MODELS))("%s learns that weight costs fuel", async (name) => {
    const [options, check] = MODELS[name];
    const { loaded, rows } = await roundTrip(await byName[name](cars, "mpg ~ wt + qsec", options), cars);
    await check(loaded);
    // The standard deviation of mpg is 6.
    expect(Math.sqrt(mean(rows.map(({ mpg, prediction }) => (mpg - prediction) ** 2)))).toBeLessThan(3);
  });

  test("fmRegressor learns an interaction", async () => {
    const table = await spark.copyTo([-1, 1].flatMap((a) => [-1, 1].map((b) => ({ a, b, y: a * b }))));
    const model = await ml.fmRegressor(table, "y ~ a + b", { factorSize: 2, stepSize: 0.1, maxIter: 12, seed: 1 });
    const { loaded, rows } = await roundTrip(model, table);
    expect(rows.map(({ prediction }) => Math.sign(prediction))).toEqual([1, -1, -1, 1]);
    expect(loaded.factors.a[0] * loaded.factors.b[0] + loaded.factors.a[1] * loaded.factors.b[1]).toBeGreaterThan(0.5);
  });

  test("isotonicRegression pools the values that fall", async () => {
    const table = await spark.copyTo({ x: [1, 2, 3, 4], y: [1, 4, 2, 5] });
    const { rows } = await roundTrip(await ml.isotonicRegression(table, "y ~ x"), table);
    expect(rows.map(({ prediction }) => prediction)).toEqual([1, 3, 3, 5]);
  });

  test("aftSurvivalRegression learns that age shortens survival", async () => {
    const { loaded } = await roundTrip(
      await ml.aftSurvivalRegression(ovarian, "Surv(futime, fustat) ~ age", { maxIter: 8 }),
      ovarian,
    );
    expect(loaded.coefficients.age).toBeLessThan(0);
  });
});

describe.concurrent("classification", () => {
  const petals = (model) => expect(leading(model.featureImportances)).toBe("Petal_Width");
  const MODELS = {
    logisticRegression: [
      flowers,
      { maxIter: 8 },
      ({ coefficients }) => expect(coefficients.virginica.Petal_Width).toBeGreaterThan(coefficients.setosa.Petal_Width),
    ],
    linearSvc: [twoSpecies, { maxIter: 3 }, ({ coefficients }) => expect(coefficients.Petal_Width).toBeGreaterThan(0)],
    multilayerPerceptronClassifier: [
      twoSpecies,
      { layers: [2, 3, 2], maxIter: 8, seed: 1 },
      ({ weights }) => expect(weights).toHaveLength(17),
    ],
    naiveBayes: [
      flowers,
      { modelType: "gaussian" },
      (model) => expectNear(model, { priors: { setosa: 1 / 3 }, theta: { setosa: { Petal_Width: 0.246 } } }),
    ],
    fmClassifier: [
      twoSpecies,
      { maxIter: 8, stepSize: 0.3, factorSize: 1, seed: 1 },
      ({ coefficients }) => expect(coefficients.Petal_Width).toBeGreaterThan(0),
    ],
    decisionTreeClassifier: [flowers, trees, petals],
    randomForestClassifier: [flowers, { ...trees, numTrees: 3, featureSubsetStrategy: "all" }, petals],
    gbtClassifier: [twoSpecies, { maxDepth: 1, maxIter: 2 }, petals],
    oneVsRest: [
      flowers,
      { classifier: ml.decisionTreeClassifier(trees) },
      (model) => petals({ featureImportances: model.featureImportances.setosa }),
    ],
  };

  test.for(Object.keys(MODELS))("%s tells species apart", async (name) => {
    const [table, options, check] = MODELS[name];
    const { loaded, rows } = await roundTrip(
      await byName[name](table, "Species ~ Petal_Width + Sepal_Width", options),
      table,
    );
    check(loaded);
    expect(loaded.classes).toEqual([...new Set(rows.map(({ Species }) => Species))]);
    expect(mean(rows.map(({ Species, prediction }) => Number(Species === prediction)))).toBeGreaterThan(0.9);
    for (const { prediction, probability, rawPrediction } of rows) {
      const scores = probability ?? rawPrediction;
      expect(loaded.classes[scores.indexOf(Math.max(...scores))]).toBe(prediction);
    }
  });
});

describe.concurrent("without a response", () => {
  test.for(["kMeans", "bisectingKMeans", "gaussianMixture"])(
    "%s finds the geyser's two kinds of eruption",
    async (name) => {
      const { loaded, rows } = await roundTrip(
        await byName[name](geyser, "~ .", { k: 2, seed: 1, maxIter: name === "gaussianMixture" ? 15 : 4 }),
        geyser,
      );
      const sorted = loaded.centers.toSorted((a, b) => a.waiting - b.waiting);
      expectNear(
        sorted,
        [
          { eruptions: 2.07, waiting: 54.6 },
          { eruptions: 4.3, waiting: 80.1 },
        ],
        0.03,
      );
      expect(loaded.tidy().map(({ size }) => size)).toEqual(
        [0, 1].map((cluster) => rows.filter(({ prediction }) => prediction === cluster).length),
      );
      if (name !== "gaussianMixture") return;
      expectNear(loaded.weights.toSorted(), [0.356, 0.644], 0.05);
      // After any step of the fit, the components' covariances and centres add up to the data's covariance.
      const moments = loaded.centers.map(
        (center, k) => loaded.weights[k] * (loaded.covariances[k][0][1] + center.eruptions * center.waiting),
      );
      expectNear(moments[0] + moments[1], mean(rows.map(({ eruptions, waiting }) => eruptions * waiting)));
    },
  );

  test("pca finds the line that the points lie on", async () => {
    const table = await spark.copyTo({ a: [3, 6, 9], b: [4, 8, 12] });
    const { loaded, rows } = await roundTrip(await ml.pca(table, "~ a + b", { k: 1 }), table);
    expectNear(
      [Math.abs(loaded.loadings[0].a), loaded.explainedVariance, rows.map(({ scores }) => Math.abs(scores[0]))],
      [0.6, [1], [5, 10, 15]],
    );
  });

  test.for(["online", "em"] as const)("lda separates two vocabularies, with the %s optimiser", async (optimizer) => {
    const table = await spark.copyTo(
      [0, 1, 0, 1].map((topic) => ({ cat: 30 * topic, dog: 20 * topic, tax: 30 - 30 * topic, fee: 20 - 20 * topic })),
    );
    const online = { subsamplingRate: 1, learningOffset: 1, maxIter: 4 };
    const model = await ml.lda(table, "~ .", {
      k: 2,
      seed: 1,
      optimizer,
      ...(optimizer === "online" ? online : { maxIter: 8, docConcentration: [1.1], topicConcentration: 1.1 }),
    });
    const { loaded } = await roundTrip(model, table);
    const topics = await loaded.topics({ terms: 2 });
    expect(topics.map(({ terms }) => terms.map(({ term }) => term).join()).sort()).toEqual(["cat,dog", "tax,fee"]);
    // Guessing among four words has a perplexity of 4.
    const perplexity = await loaded.logPerplexity(table);
    expect(Math.exp(perplexity)).toBeLessThan(4);
    expectNear(await loaded.logLikelihood(table), -200 * perplexity, 0.01);
  });

  test("als recommends what similar users liked", async () => {
    const all = [0, 1, 2, 3].flatMap((who) => [0, 1, 2].map((film) => ({ who, film, stars: 2 ** who * (film + 1) })));
    const table = await spark.copyTo(all.slice(1));
    const columns = { userCol: "who", itemCol: "film", ratingCol: "stars" } as const;
    const model = await ml.als(table, {
      ...columns,
      rank: 1,
      maxIter: 3,
      regParam: 0.001,
      numUserBlocks: 1,
      numItemBlocks: 1,
      seed: 1,
    });
    const { loaded } = await roundTrip(model, table.arrange("who", "film"));
    const best = await loaded
      .recommendItems(
        3,
        table.filter((c) => c.who.eq(0)),
      )
      .arrange("rank")
      .collect();
    expectNear(
      best,
      [2, 1, 0].map((item, index) => ({ user: 0, item, rating: item + 1, rank: index + 1 })),
      0.05,
    );
    expect(await loaded.recommendUsers(1).pull("user")).toEqual([3, 3, 3]);
    expect((await loaded.itemFactors().pull("features")).map(({ length }) => length)).toEqual([1, 1, 1]);
  });

  test("fpGrowth finds itemsets and rules", async () => {
    const table = await spark.copyTo({ items: [["tea", "milk"], ["tea", "milk", "jam"], ["tea"], ["egg"]] });
    const { loaded, rows } = await roundTrip(await ml.fpGrowth(table, { minSupport: 0.5, minConfidence: 0.6 }), table);
    expect(rows.map(({ prediction }) => prediction)).toEqual([[], [], ["milk"], []]);
    const itemsets = await loaded.itemsets().collect();
    expect(itemsets.map(({ items, freq }) => `${items.sort()} ${freq}`).sort()).toEqual([
      "milk 2",
      "milk,tea 2",
      "tea 3",
    ]);
    const rules = await loaded
      .rules()
      .filter((c) => c.confidence.eq(1))
      .collect();
    expectNear(rules, [{ antecedent: ["milk"], consequent: ["tea"], lift: 4 / 3, support: 0.5 }]);
  });

  test("prefixSpan finds sequences", async () => {
    const table = await spark.copyTo({
      visits: [
        [["a"], ["b"]],
        [["a"], ["c"], ["b"]],
        [["b"], ["a"]],
      ],
    });
    const found = await ml.prefixSpan(table, { sequenceCol: "visits", minSupport: 0.6 }).collect();
    expect(found.map(({ sequence, freq }) => `${sequence.join(">")} ${freq}`).sort()).toEqual(["a 3", "a>b 2", "b 3"]);
  });

  test("powerIterationClustering separates two cliques", async () => {
    const edges = [
      [0, 1, 1],
      [0, 2, 1],
      [1, 2, 1],
      [3, 4, 5],
      [3, 5, 5],
      [4, 5, 5],
      [2, 3, 0.01],
    ];
    const table = await spark.copyTo(edges.map(([src, dst, weight]) => ({ src, dst, weight })));
    const clusters = await ml
      .powerIterationClustering(table, { k: 2, maxIter: 2, initMode: "degree", weightCol: "weight" })
      .arrange("id")
      .pull("cluster");
    expect(["000111", "111000"]).toContain(clusters.join(""));
  });
});
