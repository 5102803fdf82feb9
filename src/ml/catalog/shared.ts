export const column = { role: "input" } as const;
export const columns = { role: "input", many: true } as const;
export const vectorColumn = { role: "input", vector: true } as const;
export const fitColumn = { role: "input", fitOnly: true } as const;

export const features = { featuresCol: { ...vectorColumn, default: "features" } } as const;
export const label = { labelCol: { ...fitColumn, default: "label" } } as const;
export const weight = { weightCol: fitColumn } as const;
export const iterations = { maxIter: "int", tol: "number" } as const;

export const supervised = {
  ...features,
  ...label,
  predictionCol: { role: "output", type: "number", default: "prediction" },
} as const;

export const classifying = {
  ...supervised,
  rawPredictionCol: { role: "output", type: "vector", default: "rawPrediction" },
} as const;

export const probabilistic = {
  ...classifying,
  probabilityCol: { role: "output", type: "vector", default: "probability" },
  thresholds: "numbers",
} as const;

export const linear = {
  ...iterations,
  ...weight,
  aggregationDepth: "int",
  fitIntercept: "boolean",
  regParam: "number",
} as const;

export const blocks = { standardization: "boolean", maxBlockSizeInMB: "number" } as const;

export const factorisation = {
  ...iterations,
  ...weight,
  factorSize: "int",
  fitIntercept: "boolean",
  fitLinear: "boolean",
  initStd: "number",
  miniBatchFraction: "number",
  regParam: "number",
  seed: "long",
  solver: ["gd", "adamW"],
  stepSize: "number",
} as const;

export const tree = {
  ...weight,
  cacheNodeIds: "boolean",
  checkpointInterval: "int",
  impurity: ["variance"],
  leafCol: { role: "output", type: "number" },
  maxBins: "int",
  maxDepth: "int",
  maxMemoryInMB: "int",
  minInfoGain: "number",
  minInstancesPerNode: "int",
  minWeightFractionPerNode: "number",
  seed: "long",
} as const;

const ensemble = {
  ...tree,
  featureSubsetStrategy: "text",
  leafCol: { role: "output", type: "vector" },
  subsamplingRate: "number",
} as const;

export const forest = { ...ensemble, bootstrap: "boolean", numTrees: "int" } as const;

export const boosting = {
  ...ensemble,
  maxIter: "int",
  stepSize: "number",
  validationIndicatorCol: fitColumn,
  validationTol: "number",
} as const;
