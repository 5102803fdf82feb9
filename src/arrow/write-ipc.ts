import { type Pair, type Slots, writeFlatBuffer } from "./flatbuffer.js";
import {
  type ArrowBatch,
  type ArrowColumn,
  type ArrowField,
  bytesOf,
  layoutOf,
  MessageKind,
  NO_BYTES,
  TypeId,
} from "./format.js";

const METADATA_V5 = 4;
const PADDING = new Uint8Array(8);

const END_OF_STREAM: Uint8Array = Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0);

function header(kind: number, content: Slots, bodySize: number): Uint8Array[] {
  const flat = writeFlatBuffer([METADATA_V5, kind, { table: content }, bodySize]);
  return [bytesOf(Int32Array.of(-1, flat.length)), flat];
}

/** The message that starts a stream, in pieces. */
function schemaMessage(fields: readonly ArrowField[]): Uint8Array[] {
  return header(MessageKind.Schema, [0, { tables: fields.map(fieldSlots) }], 0);
}

function fieldSlots(field: ArrowField): Slots {
  const type = { table: typeSlots(field) };
  const children = { tables: field.children.map(fieldSlots) };
  const metadata = field.variant ? { tables: [["variant", "true"]] } : undefined;
  return [field.name, Number(field.nullable), field.id, type, undefined, children, metadata];
}

function typeSlots({ id, width = 0, unit, precision, scale, zone }: ArrowField): Slots {
  switch (id) {
    case TypeId.Int:
      return [width * 8, 1];
    case TypeId.Float:
      return [width / 4];
    case TypeId.Decimal:
      return [precision, scale, 128];
    case TypeId.Date:
      return [0];
    case TypeId.Time:
      return [unit, 64];
    default:
      return [unit, zone];
  }
}

/** The message for one batch, in pieces that share the columns' memory. */
function batchMessage(fields: readonly ArrowField[], batch: ArrowBatch): Uint8Array[] {
  const [nodes, buffers, body]: [Pair[], Pair[], Uint8Array[]] = [[], [], []];
  let size = 0;

  function addBuffer(bytes: Uint8Array): void {
    const padding = -bytes.length & 7;
    buffers.push([size, bytes.length]);
    body.push(bytes, PADDING.subarray(0, padding));
    size += bytes.length + padding;
  }

  function addColumns(siblings: readonly ArrowField[], columns: readonly ArrowColumn[]): void {
    for (const [i, field] of siblings.entries()) {
      const column = columns[i] as ArrowColumn;
      const layout = layoutOf(field);
      nodes.push([column.length, column.nullCount]);
      if (layout !== "none") addBuffer(column.nullCount > 0 ? column.validity : NO_BYTES);
      if (layout === "bytes" || layout === "list") addBuffer(bytesOf(column.offsets));
      if (layout === "bits" || layout === "fixed" || layout === "bytes") addBuffer(column.values);
      addColumns(field.children, column.children);
    }
  }

  addColumns(fields, batch.columns);
  return [...header(MessageKind.RecordBatch, [batch.length, { pairs: nodes }, { pairs: buffers }], size), ...body];
}

/** A whole stream of one batch. */
export function writeStream(fields: readonly ArrowField[], batch: ArrowBatch): Uint8Array {
  return Buffer.concat([...schemaMessage(fields), ...batchMessage(fields, batch), END_OF_STREAM]);
}
