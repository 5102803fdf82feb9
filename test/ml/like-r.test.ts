import { inspect } from "node:util";
import { sampleCorrelation, sampleRankCorrelation } from "simple-statistics";
import * as ml from "sparkverb/ml";
import { describe, expect, test } from "vitest";
import { fixtureCases, fixtureRows } from "../support/spark.js";
import { CARS, expectNear, FLOWERS, failure, mean, mlSpark } from "./support.js";

type Cases = typeof import("../../fixtures/cases/models.json");

const cases = fixtureCases<Cases>("models");
const spark = await mlSpark();
const [cars, flowers] = await Promise.all([spark.copyTo(CARS), spark.copyTo(FLOWERS)]);
const upload = (name: string) => spark.copyTo(fixtureRows(name));

// R ends its iterations on a change of 1e-8 in the deviance, and its standard errors come from the step before.
const ITERATIVE = { estimate: 1e-5, stdError: 1e-3, logP: 1e-3 };
const CLOSED_FORM = { estimate: 1e-6, stdError: 1e-6, logP: 1e-6 };

describe.concurrent("fits match R", () => {
  test.for(cases.fits)("$r($formula)", async (fit) => {
    const table = await upload(fit.data);
    const tolerance = fit.r === "lm" ? CLOSED_FORM : ITERATIVE;
    const model = await (fit.r === "lm"
      ? ml.linearRegression(table, fit.formula)
      : ml.generalizedLinearRegression(table, fit.formula, { family: fit.family.toLowerCase(), link: fit.link }));
    expect(Object.keys(model.coefficients)).toEqual(fit.coefficients.map(({ term }) => term));
    const summary = await model.summary();
    for (const [index, { term, estimate, stdError, statistic, pValue }] of fit.coefficients.entries()) {
      const row = summary.coefficients[index];
      expectNear(model.coefficients[term], estimate, tolerance.estimate, term);
      expectNear(row, { term, stdError, statistic }, tolerance.stdError, term);
      if (pValue === 0) expect(row?.pValue).toBe(0);
      else expectNear(Math.log(row?.pValue as number), Math.log(pValue), tolerance.logP, `${term}'s p`);
    }
    const { r2, rmse, deviance, nullDeviance } = fit;
    expectNear(summary, fit.r === "lm" ? { r2, rmse } : { deviance, nullDeviance });
    expectNear(await model.predict(table).head(3).pull("prediction"), fit.firstPredictions, tolerance.estimate);
  });

  test("survreg, to 1e-3, with standard errors from the likelihood's curvature", async () => {
    const { data, formula, coefficients, scale } = cases.survival;
    const table = await upload(data);
    const model = await ml.aftSurvivalRegression(table, formula, {
      tol: 1e-10,
      quantileProbabilities: [0.5],
      quantilesCol: "median",
    });
    expectNear(model, { coefficients, scale }, 1e-3);
    const [first] = await model.predict(table).head(1).collect();
    expectNear(first?.median, [(first?.prediction as number) * Math.LN2 ** model.scale]);

    const rows = fixtureRows<Record<string, number>>(data);
    const logLik = ([a, b, c, logScale]) =>
      rows.reduce((sum, { futime, fustat, ecog_ps, rx }) => {
        const z = (Math.log(futime) - a - b * ecog_ps - c * rx) / Math.exp(logScale);
        return sum + fustat * (z - logScale - Math.log(futime)) - Math.exp(z);
      }, 0);
    const best = model.tidy().map(({ estimate }) => estimate);
    const at = (i, di, j, dj) =>
      logLik(best.map((value, k) => value + 1e-4 * ((k === i ? di : 0) + (k === j ? dj : 0))) as never);
    const information = best.map((_, i) =>
      best.map((_, j) => -(at(i, 1, j, 1) - at(i, 1, j, -1) - at(i, -1, j, 1) + at(i, -1, j, -1)) / 4e-8),
    );
    const determinant = (m) =>
      m.length === 0 ? 1 : m[0].reduce((sum, x, j) => sum + (-1) ** j * x * determinant(minor(m, 0, j)), 0);
    const minor = (m, i, j) => m.toSpliced(i, 1).map((row) => row.toSpliced(j, 1));
    expectNear(model.glance().logLik, logLik(best as never));
    expectNear(
      model.tidy(),
      best.map((_, i) => ({ stdError: Math.sqrt(determinant(minor(information, i, i)) / determinant(information)) })),
      1e-3,
    );
  });

  test("logisticRegression agrees with R's binomial glm, to 1e-3", async () => {
    const { formula, coefficients, deviance, nullDeviance } = cases.fits.find(({ family }) => family === "binomial");
    const model = await ml.logisticRegression(cars, formula, { tol: 1e-9 });
    expectNear(await model.summary(), { coefficients, deviance, nullDeviance }, 1e-3);
  });

  test("a slope for each level, and no intercept, is R's fit for each species", async () => {
    const model = await ml.linearRegression(flowers, "Petal_Length ~ Species + Species:Petal_Width - 1");
    const species = Object.entries(cases.petalLengthOnWidthBySpecies);
    const expected = [
      ...species.map(([name, fit]) => [`Species${name}`, fit.intercept]),
      ...species.map(([name, fit]) => [`Species${name}:Petal_Width`, fit.slope]),
    ];
    expectNear(Object.entries(model.coefficients), expected);
  });

  test("ks.test", async () => {
    const { column, mean, sd, statistic } = cases.kolmogorovSmirnov;
    const result = await ml.kolmogorovSmirnovTest(cars, column, { mean, sd });
    expectNear(result.statistic, statistic);
    expect(result.pValue).toBeGreaterThan(0.5);
  });
});

describe.concurrent("summaries", () => {
  test("a linear model prints as R's does, and has broom's views", async ({ expect }) => {
    const model = await ml.linearRegression(cars, "mpg ~ wt + hp");
    const summary = await model.summary();
    expect(String(summary)).toMatchInlineSnapshot(`
      "Call:
      linearRegression(mpg ~ wt + hp)

      Residuals:
         Min     1Q Median    3Q   Max
      -3.941 -1.600 -0.182 1.050 5.854

      Coefficients:
                  Estimate Std. Error t value Pr(>|t|)
      (Intercept) 37.22727    1.59879  23.285  < 2e-16 ***
      wt          -3.87783    0.63273  -6.129 1.12e-06 ***
      hp          -0.03177    0.00903  -3.519  0.00145 **
      ---
      Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1

      Residual standard error: 2.593 on 29 degrees of freedom
      Multiple R-squared: 0.8268,  Adjusted R-squared: 0.8148
      F-statistic: 69.21 on 2 and 29 DF,  p-value: 9.11e-12"
    `);
    expect(inspect(summary)).toBe(String(summary));
    expect(JSON.parse(JSON.stringify(summary))).toEqual({ ...model.glance(), coefficients: model.tidy() });
    const logLik = -16 * (Math.log(2 * Math.PI * cases.fits[0].rmse ** 2) + 1);
    expectNear(model.glance(), { nobs: 32, df: 2, dfResidual: 29, logLik, aic: 8 - 2 * logLik });
    const [fitted] = cases.fits[0].firstPredictions;
    expectNear(await model.augment(cars).head(1).collect(), [{ mpg: 21, fitted, resid: 21 - fitted }]);
  });

  test("a penalised fit says that it has no standard errors", async () => {
    const model = await ml.linearRegression(cars, "mpg ~ wt + qsec + drat", { regParam: 3, elasticNetParam: 1 });
    expect(model.coefficients.drat).toBe(0);
    expect(model.tidy()[1]).toMatchObject({ term: "wt", stdError: null, pValue: null });
    expect(model.glance()).toMatchObject({ r2: expect.any(Number), pValue: null, aic: null });
    expect(String(await model.summary())).toContain("no standard errors");
  });

  test("a fit with no single solution warns", async () => {
    const model = await ml.linearRegression(
      cars.mutate(() => ({ one: 1 })),
      "mpg ~ wt + one",
      { maxIter: 2 },
    );
    expect(model.warnings).toEqual([expect.stringContaining("a constant column")]);
  });

  test("a fit that runs out of iterations warns", async () => {
    const model = await ml.logisticRegression(cars, "am ~ wt", { maxIter: 1 });
    expect(String(await model.summary())).toContain("Warning: The fit stopped at maxIter (1)");
  });
});

describe.concurrent("weights, offsets and families", () => {
  const sum = (rows, value) => rows.reduce((total, row) => total + value(row), 0);

  test("weights give weighted means, and a row of no weight is not counted", async () => {
    const model = await ml.linearRegression(
      cars.select("mpg", "am", "carb").mutate((c) => ({ carb: c.carb.sub(1) })),
      "mpg ~ .",
      { weightCol: "carb" },
    );
    const meanOf = (am) => {
      const rows = CARS.filter((car) => car.am === am);
      return sum(rows, (car) => car.mpg * (car.carb - 1)) / sum(rows, (car) => car.carb - 1);
    };
    expectNear(Object.entries(model.coefficients), [
      ["(Intercept)", meanOf(0)],
      ["am", meanOf(1) - meanOf(0)],
    ]);
    expect(model.glance().nobs).toBe(CARS.filter((car) => car.carb > 1).length);
  });

  test("a Poisson model with an offset gives rates", async () => {
    const table = cars.mutate((c) => ({ exposure: c.wt.log() }));
    const model = await ml.generalizedLinearRegression(table, "carb ~ factor(am)", {
      family: "poisson",
      offsetCol: "exposure",
      linkPredictionCol: "link",
    });
    const [automatic, manual] = [0, 1]
      .map((am) => CARS.filter((car) => car.am === am))
      .map((rows) => sum(rows, (car) => car.carb) / sum(rows, (car) => car.wt));
    expectNear(model.coefficients, { "(Intercept)": Math.log(automatic), "factor(am)1": Math.log(manual / automatic) });
    expectNear(await model.predict(table).head(1).collect(), [
      { prediction: manual * 2.62, link: Math.log(manual * 2.62) },
    ]);
  });

  test.for([
    { family: "tweedie", variancePower: 1.5, linkPower: 0 },
    { family: "gaussian", link: "log" },
  ] as const)("$family with a log link gives the ratio of two means", async (options) => {
    const model = await ml.generalizedLinearRegression(cars, "mpg ~ am", options);
    const [automatic, manual] = [0, 1].map((am) => mean(CARS.filter((car) => car.am === am).map((car) => car.mpg)));
    expectNear(model.coefficients, { "(Intercept)": Math.log(automatic), am: Math.log(manual / automatic) });
    expect(model.glance().aic === null).toBe(options.family === "tweedie");
  });

  test("a binomial model takes text as its response, and the first level is failure", async () => {
    const table = await spark.copyTo(
      CARS.map(({ am, vs }) => ({ box: am ? "manual" : "automatic", straight: vs === 1 })),
    );
    const model = await ml.generalizedLinearRegression(table, "box ~ straight", { family: "binomial", link: "probit" });
    const share = mean(CARS.filter((car) => car.vs === 0).map((car) => car.am));
    expect(Object.keys(model.coefficients)).toEqual(["(Intercept)", "straightTRUE"]);
    expectNear(await model.augment(table).head(1).collect(), [{ box: "manual", fitted: share, resid: 1 - share }]);
  });
});

describe.concurrent("tests and correlations", () => {
  test("chi-squared, on text and numbers", async () => {
    const counts = { ax: 10, ay: 20, bx: 20, by: 10 };
    const rows = Object.entries(counts).flatMap(([[y, kind], count]) =>
      Array.from({ length: count }, (_, index) => ({ y, kind, even: index % 2 })),
    );
    const results = await ml.chiSquaredTest(await spark.copyTo(rows), "y ~ .");
    expectNear(results, [
      { term: "kind", statistic: 100 / 15, df: 1, pValue: 0.0098232745 },
      { term: "even", statistic: 0, df: 1, pValue: 1 },
    ]);
  });

  test("Pearson's and Spearman's correlations", async () => {
    const pearson = await ml.correlationMatrix(cars, ["mpg", "wt", "hp"]);
    const r = sampleCorrelation(
      CARS.map((car) => car.mpg),
      CARS.map((car) => car.hp),
    );
    expectNear(pearson, { mpg: { mpg: 1, hp: r }, hp: { mpg: r } });
    const [a, b] = [
      [1, 2, 3, 4, 50],
      [2, 1, 4, 30, 5],
    ];
    const spearman = await ml.correlationMatrix(
      await spark.copyTo({ a, b, flat: a.map(() => 1) }),
      ["a", "b", "flat"],
      { method: "spearman" },
    );
    expectNear(spearman.a.b, sampleRankCorrelation(a, b));
    expect(spearman.a.flat).toBeNaN();
  });

  test("a null is an error unless it is skipped", async () => {
    const table = await spark.copyTo({ x: [0, null] });
    await expect(ml.kolmogorovSmirnovTest(table, "x")).rejects.toEqual(
      failure("INVALID_ARGUMENT", '"x" in 1 of 2 rows'),
    );
    expect((await ml.kolmogorovSmirnovTest(table, "x", { handleInvalid: "skip" })).statistic).toBe(0.5);
  });
});
