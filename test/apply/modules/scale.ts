import { extent } from "simple-statistics";

const FACTOR: number = 10;

export const scaleBy = (value: number): number => value * FACTOR;

export default function scale(rows: { id: number }[]): { id: number }[] {
  return rows.map(({ id }) => ({ id: scaleBy(id) }));
}

export function spread(rows: { id: number }[]): { range: number }[] {
  const [least, most] = extent(rows.map(({ id }) => id));
  return [{ range: most - least }];
}

export function fail(): never {
  throw new RangeError("out of range");
}
