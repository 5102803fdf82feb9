import { installInspection } from "./describe.js";

export type { Plot, PlotSpec } from "./plots/plot.js";

installInspection();
