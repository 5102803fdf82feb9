export * from "./classification.js";
export * from "./feature-estimators.js";
export * from "./regression.js";
export * from "./transformers.js";
export * from "./unsupervised.js";
