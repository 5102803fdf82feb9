/** What one micro-batch did. Spark's documentation of `StreamingQueryProgress` has the same names. */
export interface StreamProgress {
  batchId: number;
  /** When it started. */
  timestamp: Date;
  numInputRows: number;
  inputRowsPerSecond: number;
  processedRowsPerSecond: number;
  /** Milliseconds by phase. `triggerExecution` is the whole. */
  durationMs: Record<string, number>;
  /** The watermark that it ran with; null until there is one. */
  watermark: Date | null;
  sources: { description: string; numInputRows: number; startOffset: unknown; endOffset: unknown }[];
  /** One entry for each step that remembers rows. */
  stateOperators: {
    operatorName: string;
    numRowsTotal: number;
    numRowsUpdated: number;
    numRowsRemoved: number;
    numRowsDroppedByWatermark: number;
    memoryUsedBytes: number;
  }[];
  /** `numOutputRows` is null when the sink does not count. */
  sink: { description: string; numOutputRows: number | null };
}

type Rates = Record<"inputRowsPerSecond" | "processedRowsPerSecond", number | string>;

/** Spark's JSON. Its totals are missing in some versions, and a rate can be the text "NaN". */
interface Report extends Pick<StreamProgress, "batchId" | "durationMs" | "stateOperators"> {
  timestamp: string;
  eventTime?: { watermark?: string };
  sources: (StreamProgress["sources"][number] & Rates)[];
  sink: { description: string; numOutputRows: number };
}

/** An offset is JSON of the source's own, which Spark sends as text. */
function readOffset(offset: unknown): unknown {
  try {
    return typeof offset === "string" ? JSON.parse(offset) : (offset ?? null);
  } catch {
    return offset;
  }
}

/** Undefined for the report that an idle query makes now and then. */
export function readProgress(json: string): StreamProgress | undefined {
  const { batchId, timestamp, durationMs, eventTime, sources, stateOperators, sink }: Report = JSON.parse(json);
  if (durationMs.addBatch === undefined) return undefined;
  const total = (name: keyof Rates | "numInputRows"): number =>
    sources.reduce((sum, source) => sum + (Number.isFinite(source[name]) ? Number(source[name]) : 0), 0);
  const watermark = Date.parse(eventTime?.watermark ?? "");
  return {
    batchId,
    timestamp: new Date(timestamp),
    numInputRows: total("numInputRows"),
    inputRowsPerSecond: total("inputRowsPerSecond"),
    processedRowsPerSecond: total("processedRowsPerSecond"),
    durationMs,
    watermark: watermark ? new Date(watermark) : null,
    sources: sources.map((source) => ({
      ...source,
      startOffset: readOffset(source.startOffset),
      endOffset: readOffset(source.endOffset),
    })),
    stateOperators,
    sink: { description: sink.description, numOutputRows: sink.numOutputRows >= 0 ? sink.numOutputRows : null },
  };
}
