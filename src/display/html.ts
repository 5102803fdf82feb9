import { cellsOf, isNumeric } from "./cells.js";
import { stateOf } from "./describe.js";
import { type Preview, sizeOf } from "./preview.js";
import { printable, typeLabel } from "./text.js";

/** Dollar signs are parted too, as Jupyter would hand the text between two of them to MathJax. */
const escaped = (text: string): string =>
  text.replace(/[&<>"']/g, (found) => `&#${found.charCodeAt(0)};`).replaceAll("$", "<span>$</span>");

export function formatHtml(shown: Preview, digits: number | undefined): string {
  const { fields, rows, plan } = shown;
  const columns = fields.map(({ name, type }) => {
    const style = ` style="text-align:${isNumeric(type) ? "right" : "left"}"`;
    const cells = cellsOf(
      rows.map((row) => row[name]),
      type,
      digits,
    );
    return {
      head: `<th${style}>${escaped(printable(name))}<br><small>${escaped(typeLabel(type))}</small></th>`,
      cells: cells.map((cell, at) => `<td${style}>${rows[at]?.[name] === null ? "<i>null</i>" : escaped(cell)}</td>`),
    };
  });
  const caption = [sizeOf(shown), ...stateOf(plan).map(([label, items]) => `${label} ${items.join(", ")}`)];
  return [
    '<table class="tex2jax_ignore mathjax_ignore">',
    `<caption>${escaped(caption.join(" · "))}</caption>`,
    `<thead><tr>${columns.map((column) => column.head).join("")}</tr></thead>`,
    "<tbody>",
    ...rows.map((_, at) => `<tr>${columns.map((column) => column.cells[at]).join("")}</tr>`),
    "</tbody>",
    "</table>",
  ].join("\n");
}
