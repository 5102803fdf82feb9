import type { Target } from "./case.js";
import type { Measurement, Timing } from "./measure.js";

export function median({ samples }: Timing): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

export const showMs = (ms: number): string => ms.toLocaleString("en", { maximumFractionDigits: ms < 100 ? 1 : 0 });
const showRatio = (ratio: number): string => `${ratio.toFixed(2)}×`;
const showMemory = ({ peakBytes }: Timing): string => (peakBytes ? String(Math.round(peakBytes / 1e6)) : "–");

function markdown(header: string[], rows: string[][]): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");
}

export function timesTable(measurements: readonly Measurement[]): string {
  const rows = measurements.flatMap(({ definition, size, timings }) =>
    timings.map((timing, i) => [
      i === 0 ? definition.title : "",
      i === 0 && definition.size ? size.toLocaleString("en") : "",
      timing.contender,
      showMs(median(timing)),
      `${showMs(Math.min(...timing.samples))}–${showMs(Math.max(...timing.samples))}`,
      String(timing.samples.length),
      showMemory(timing),
    ]),
  );
  return markdown(["Work", "Size", "Client", "Median ms", "Range ms", "Rounds", "Peak MB"], rows);
}

/** What a target asks, what was measured, and whether that meets it. */
export function judge(target: Target, timings: readonly Timing[]): [wanted: string, measured: string, met: boolean] {
  const find = (name: string | undefined): Timing => {
    const timing = timings.find(({ contender }) => name === undefined || contender === name);
    if (!timing) throw new Error(`A target names "${name}", which is not a contender.`);
    return timing;
  };
  const ours = find(target.of);
  const ms = median(ours);
  if ("underMs" in target) return [`under ${showMs(target.underMs)} ms`, `${showMs(ms)} ms`, ms < target.underMs];
  if ("underMegabytes" in target) {
    const met = ours.peakBytes !== undefined && ours.peakBytes < target.underMegabytes * 1e6;
    return [`under ${target.underMegabytes} MB`, `${showMemory(ours)} MB`, met];
  }
  const peer = median(find(target.as));
  if ("withinTimes" in target) {
    return [
      `within ${target.withinTimes}× the time of ${target.as}`,
      showRatio(ms / peer),
      ms / peer <= target.withinTimes,
    ];
  }
  return [`${target.timesAsFast}× as fast as ${target.as}`, showRatio(peer / ms), peer / ms >= target.timesAsFast];
}

export function targetsTable(measurements: readonly Measurement[]): string {
  const rows = measurements.flatMap(({ definition, timings }) =>
    (definition.targets ?? []).map((target) => {
      const [wanted, measured, met] = judge(target, timings);
      return [definition.title, target.of ? `${target.of}: ${wanted}` : wanted, measured, met ? "met" : "**missed**"];
    }),
  );
  return markdown(["Work", "Target", "Measured", "Result"], rows);
}

/** `measurements` come in pairs: a case at its size, then at ten times that. */
export function growthTable(measurements: readonly Measurement[]): string {
  const rows = measurements.flatMap((small, i) =>
    (i % 2 === 0 ? small.timings : []).map((before, c) => {
      const after = measurements[i + 1]?.timings[c] as Timing;
      return [
        small.definition.title,
        before.contender,
        small.size.toLocaleString("en"),
        `${showMs(median(before))} → ${showMs(median(after))}`,
        showRatio(median(after) / median(before)),
        `${showMemory(before)} → ${showMemory(after)}`,
      ];
    }),
  );
  return markdown(["Work", "Client", "Size", "Median ms, at 1× → 10×", "Growth", "Peak MB, at 1× → 10×"], rows);
}
