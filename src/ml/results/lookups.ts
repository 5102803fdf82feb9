import { quoteName } from "../../sql/quote.js";
import type { Table } from "../../table/table.js";
import type { TableOf } from "../../verbs/row-types.js";
import type { With } from "../model-types.js";
import { int, vector } from "../remote/literal.js";
import type { Fit } from "../spec.js";
import { THIS, text } from "../sql-text.js";

/** `rank` counts from 1, for the best. */
export interface Recommendation {
  user: number;
  item: number;
  rating: number;
  rank: number;
}

export async function learnRecommender(fit: Fit) {
  const rank = await fit.get("rank");
  const [user, item] = [fit.params.userCol, fit.params.itemCol].map((name) => quoteName(name as string));
  const recommend = (asker: "User" | "Item", count: number, subset: Table | undefined): Table<Recommendation> => {
    const ids =
      asker === "User" ? `asked.${user} AS user, best.${item} AS item` : `best.${user} AS user, asked.${item} AS item`;
    const best = "LATERAL VIEW posexplode(asked.recommendations) found AS place, best";
    const statement = `SELECT ${ids}, best.rating, found.place + 1 AS rank FROM ${THIS} asked ${best}`;
    const fields = { user: "INT", item: "INT", rating: "FLOAT", rank: "INT" };
    const limit = int("recommend", count);
    if (subset === undefined) return fit.table(`recommendForAll${asker}s`, [limit], statement, fields);
    return fit.table(`recommendFor${asker}Subset`, [subset, limit], statement, fields);
  };
  const factors = (method: string) =>
    fit.table<{ id: number; features: number[] }>(method, [], `SELECT * FROM ${THIS}`, {
      id: "INT",
      features: "ARRAY<FLOAT>",
    });
  return {
    /** The `count` best items for every user, or for those in a table's user column. Lazy. */
    recommendItems: (count: number, users?: TableOf<unknown>) => recommend("User", count, users as Table),
    /** The `count` best users for every item, or for those in a table's item column. Lazy. */
    recommendUsers: (count: number, items?: TableOf<unknown>) => recommend("Item", count, items as Table),
    userFactors: () => factors("userFactors"),
    itemFactors: () => factors("itemFactors"),
    rank,
  };
}

type Items = (string | number)[];

export async function learnPatterns(fit: Fit) {
  const items = await fit.typeOf("freqItemsets", "items");
  type Rule = Record<"antecedent" | "consequent", Items> & Record<"confidence" | "lift" | "support", number>;
  const ruleFields = { antecedent: items, consequent: items, confidence: "DOUBLE", lift: "DOUBLE", support: "DOUBLE" };
  return {
    /** The sets of items that reach `minSupport`, with the number of rows that hold each. Lazy. */
    itemsets: () =>
      fit.table<{ items: Items; freq: number }>("freqItemsets", [], `SELECT * FROM ${THIS}`, { items, freq: "BIGINT" }),
    /** The association rules that reach `minConfidence`. Lazy. */
    rules: () => fit.table<Rule>("associationRules", [], `SELECT * FROM ${THIS}`, ruleFields),
  };
}

export async function learnWords(fit: Fit) {
  return {
    /** Each word's vector. Lazy. */
    vectors: () =>
      fit.table<{ word: string; vector: number[] }>("getVectors", [], `SELECT * FROM ${THIS}`, {
        word: "STRING",
        vector: { kind: "vector" },
      }),
    /** The `count` words that are nearest to `word` by cosine similarity. Lazy. */
    synonyms: (word: string, count: number) =>
      fit.table<{ word: string; similarity: number }>(
        "findSynonyms",
        [word, int("synonyms", count)],
        `SELECT * FROM ${THIS}`,
        { word: "STRING", similarity: "DOUBLE" },
      ),
  };
}

export async function learnHashes(fit: Fit) {
  return {
    /** Up to `count` rows that are probably the nearest to `key`, with their `distance`. Lazy. */
    nearestNeighbors<Rows>(
      table: TableOf<Rows>,
      key: readonly number[],
      count: number,
    ): Table<With<Rows, { distance: number }>> {
      const own = Object.fromEntries(fit.fieldsOf(table as Table).map(({ name, type }) => [name, type]));
      const args = [table as Table, vector("nearestNeighbors", key), int("nearestNeighbors", count), "distance"];
      return fit.table("approxNearestNeighbors", args, `SELECT * FROM ${THIS}`, { ...own, distance: "DOUBLE" });
    },
    /** The pairs of rows that are probably nearer than `threshold`. Lazy. */
    similarityJoin<Left, Right>(
      left: TableOf<Left>,
      right: TableOf<Right>,
      threshold: number,
    ): Table<{ left: Left; right: Right; distance: number }> {
      const side = (table: Table, source: string) => {
        const fields = fit.fieldsOf(table);
        const members = fields.map(({ name }) => `${text(name)}, ${source}.${quoteName(name)}`);
        return { sql: `named_struct(${members.join(", ")})`, type: { kind: "struct", fields } as const };
      };
      const [a, b] = [side(left as Table, "datasetA"), side(right as Table, "datasetB")];
      const statement = `SELECT ${a.sql} AS \`left\`, ${b.sql} AS \`right\`, distance FROM ${THIS}`;
      const args = [left as Table, right as Table, threshold, "distance"];
      return fit.table("approxSimilarityJoin", args, statement, { left: a.type, right: b.type, distance: "DOUBLE" });
    },
  };
}

/** A `learn` that copies attributes of Spark's model, under their own names. */
export function attributes<Learned>(...names: (keyof Learned & string)[]): (fit: Fit) => Promise<Learned> {
  return async (fit) => Object.fromEntries(await Promise.all(names.map(async (name) => [name, await fit.get(name)])));
}
