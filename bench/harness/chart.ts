import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Measurement } from "./measure.js";
import { median, showMs } from "./report.js";

/** A panel of bars for each case, each on its own scale. The first contender is ours. */
export async function drawChart(measurements: readonly Measurement[]): Promise<string> {
  const panels = measurements.map(({ definition, timings }) => {
    const values = timings.map((timing, i) => ({
      contender: timing.contender,
      ms: median(timing),
      low: Math.min(...timing.samples),
      high: Math.max(...timing.samples),
      label: `${showMs(median(timing))} ms`,
      color: i === 0 || timing.contender.startsWith("sparkverb") ? "#d9541e" : "#a7b0ba",
    }));
    const at = (field: string) => ({ field, type: "quantitative", axis: null, scale: { nice: false } });
    return {
      title: { text: definition.title, anchor: "start", frame: "group", fontSize: 12 },
      data: { values },
      width: 420,
      height: { step: 18 },
      encoding: {
        y: { field: "contender", type: "nominal", sort: null, title: null, axis: { ticks: false, labelLimit: 240 } },
      },
      layer: [
        { mark: "bar", encoding: { x: at("ms"), color: { field: "color", type: "nominal", scale: null } } },
        { mark: "rule", encoding: { x: at("low"), x2: { field: "high" } } },
        { mark: { type: "text", align: "left", dx: 5 }, encoding: { x: at("high"), text: { field: "label" } } },
      ],
    };
  });
  const spec = {
    title: { text: "Median time; shorter is better", subtitle: "Lines show the range of the rounds", anchor: "start" },
    vconcat: panels,
    config: { view: { stroke: null }, concat: { spacing: 12 } },
  };
  return await new View(parse(compile(spec as TopLevelSpec).spec), { renderer: "none" }).toSVG();
}
