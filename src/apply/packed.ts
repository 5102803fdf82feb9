// JS values with their functions and cycles, as JSON. capture/pack.ts writes it and worker/unpack.ts reads it.

/** A value that JSON holds as it is, or the index of a node. */
export type Slot = string | number | boolean | null | [node: number];

/** The text of a function, as an expression that starts on its second line. */
export interface Code {
  /** The file name in stack traces, by which the client finds the user's source. */
  readonly file: string;
  readonly expression: string;
  readonly strict: boolean;
  readonly isClass: boolean;
  readonly isMethod: boolean;
}

export interface Variable {
  readonly name: string;
  readonly value: Slot;
  /** Read while a class is being defined, so it must have its value by then. */
  readonly eager?: boolean;
  /** Set when several functions share the variable and one of them assigns to it. */
  cell?: number;
}

export type PackedNode =
  | [kind: "undefined"]
  | [kind: "number" | "bigint" | "sharedSymbol" | "symbol", text: string]
  | [kind: "date", time: number | null]
  | [kind: "regexp", source: string, flags: string]
  | [kind: "bytes", className: string, base64: string]
  | [kind: "array" | "set" | "map" | "weakSet" | "weakMap", items: Slot[]]
  | [kind: "record", shape: number, values: Slot[]]
  | [kind: "object" | "error"]
  | [kind: "construct", maker: Slot, args: unknown[]]
  /** From the global object when `module` is empty. The path `*` gives a module as `import *` does. */
  | [kind: "builtin", module: string, path: string[]]
  | [kind: "import", index: number, path: string[]]
  | [kind: "loader", how: "import" | "require", imports: [specifier: string, index: number][]]
  | [kind: "function", code: number, name: string, variables: Variable[]]
  | [kind: "bound", target: Slot, receiver: Slot, args: Slot[]]
  | [kind: "prototype", ofClass: Slot];

export type Property = { key: Slot; enumerable: boolean } & ({ value: Slot } | { get: Slot; set: Slot });

/** What a node has besides its content. */
export interface Detail {
  readonly node: number;
  readonly prototype?: Slot | undefined;
  readonly properties: Property[];
}

export interface Packed {
  readonly root: Slot;
  readonly nodes: PackedNode[];
  readonly shapes: string[][];
  readonly codes: Code[];
  readonly details: Detail[];
}

/** Starts the file name of each shipped function. */
export const FUNCTION_FILE = "sparkverb-function-";
