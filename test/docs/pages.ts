import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support/fixtures.js";

/** A fenced block. `open` and `close` are the indexes of its fence lines. */
export interface Block {
  language: string;
  runs: boolean;
  open: number;
  close: number;
  lines: string[];
  /** The `sql` or `text` block right after this one, which holds what it prints. */
  output?: Block;
}

export interface Page {
  path: string;
  lines: string[];
  /** The TypeScript blocks. */
  blocks: Block[];
}

/** Printed after each block, to tell whose output is whose. */
export const END_OF_BLOCK = "\u001e";

/** The files under `folder` whose names end in `suffix`, as paths from the root. */
export function listFiles(folder: string, suffix: string, recursive = false): string[] {
  if (!readdirSync(ROOT).includes(folder)) return [];
  return readdirSync(join(ROOT, folder), { recursive, encoding: "utf8" })
    .filter((name) => name.endsWith(suffix))
    .map((name) => `${folder}/${name}`)
    .sort();
}

/** The README and the pages of the manual that have code. */
export function readPages(): Page[] {
  return [...readdirSync(ROOT).filter((name) => name === "README.md"), ...listFiles("docs", ".md")]
    .map((path) => parsePage(path, readFileSync(join(ROOT, path), "utf8")))
    .filter((page) => page.blocks.length > 0);
}

export function parsePage(path: string, text: string): Page {
  const lines = text.split(/\r?\n/);
  const blocks: Block[] = [];
  for (let open = 0; open < lines.length; open++) {
    const [, fence, language = "", flags = ""] = /^\s*(`{3,})(\S*)(.*)$/.exec(lines[open] ?? "") ?? [];
    if (!fence) continue;
    const close = lines.findIndex((line, index) => index > open && line.trim() === fence);
    if (close < 0) throw new Error(`${path}:${open + 1}: this block is never closed.`);
    const block = { language, runs: !flags.includes("no-run"), open, close, lines: lines.slice(open + 1, close) };
    const previous = blocks.at(-1);
    if (language === "ts" || language === "typescript") blocks.push(block);
    else if (
      /^(sql|text)$/.test(language) &&
      previous?.runs &&
      !lines
        .slice(previous.close + 1, open)
        .join("")
        .trim()
    ) {
      previous.output = block;
    }
    open = close;
  }
  return { path, lines, blocks };
}

/** The blocks as one module, each on the lines it has in the page, so that errors point at the page. */
export function toModule(page: Page, blocks: Block[]): string {
  const lines = page.lines.map(() => "");
  for (const block of blocks) {
    lines.splice(block.open + 1, block.lines.length, ...block.lines);
    if (block.runs) lines[block.close] = `;process.stdout.write(${JSON.stringify(END_OF_BLOCK)});`;
    else if (blocks.length > 1) [lines[block.open], lines[block.close]] = [";{", "}"];
  }
  return `${lines.join("\n")}\nexport {};\n`;
}

/** The modules to type-check. A `no-run` block sees the page's names, unless it has imports of its own. */
export function toCheckedModules(page: Page): string[] {
  const standsAlone = (block: Block): boolean => !block.runs && block.lines.some((line) => /^(im|ex)port /.test(line));
  const groups = [
    page.blocks.filter((block) => !standsAlone(block)),
    ...page.blocks.filter(standsAlone).map((b) => [b]),
  ];
  return groups.map((blocks) => toModule(page, blocks));
}

/** Saves a module inside the checkout, where it can import the project's dependencies. */
export function saveModule(name: string, source: string): string {
  const file = join(ROOT, ".tmp", `${name}.ts`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, source);
  return file;
}

/** The text of `page` with `printed`, one entry for each block that runs, in its output blocks. */
export function withOutputs(page: Page, printed: string[]): string {
  const lines = [...page.lines];
  const running = page.blocks.filter((block) => block.runs);
  for (const [index, { output }] of [...running.entries()].reverse()) {
    if (output) lines.splice(output.open + 1, output.lines.length, ...tidy(printed[index] ?? "").split("\n"));
  }
  return lines.join("\n");
}

/** Drops the white space that an editor would. */
export function tidy(output: string): string {
  return output.replace(/[ \t\r]+$/gm, "").trimEnd();
}
