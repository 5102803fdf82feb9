// Text and array methods that are named after JS's must agree with JS's, so JS is the oracle.
import fc from "fast-check";
import { expect, test } from "vitest";
import { arrayOf, type Columns, lit, SparkverbError } from "../../src/index.js";
import { testSpark } from "../support/spark.js";

const spark = await testSpark();

const TEXTS = [
  "a",
  "ab",
  "ba ab\n",
  "aab,b",
  "A\r\nb\u2028",
  "é_1\u00a0É",
  "x\u0085a",
  "😀a😀",
  "[a]&{1}-$\\",
  "\v\0\b",
];
const texts = (await spark.copyTo(TEXTS.map((s, id) => ({ id, s })))).arrange("id");
type Text = Columns<{ s: string }>["s"];

/** Each check is written once and run on both a column and a string. */
async function expectAlike(checks: [label: string, onSpark: (s: Text) => unknown, inJs: (s: string) => unknown][]) {
  const entries = (c: { s: Text }) => Object.fromEntries(checks.map(([, build], index) => [`r${index}`, build(c.s)]));
  const columns = Object.values(await texts.transmute(entries as never).collectColumns());
  expect(checks.map(([label], index) => [label, columns[index]])).toEqual(
    checks.map(([label, , inJs]) => [label, TEXTS.map(inJs)]),
  );
}

const everywhere = (pattern: RegExp): RegExp => new RegExp(pattern, `${pattern.flags}g`);
const marks = (pattern: RegExp) =>
  [
    String(pattern),
    (s: Text) => s.replaceAll(pattern, "<$&>"),
    (s: string) => s.replace(everywhere(pattern), "<$&>"),
  ] as const;

const SOURCES =
  String.raw`b$ ^b .$ \s \S\S [\s,] [^\S\n] [^\sa] \bb \B\w \w\b [[] [a&&b] [\w-$] [$-\]] [a-] [^] a[] a{ ] \-
  \v \0 [\b] \cj \x41 \u00e9 (a)\1 (?<_x>a)\k<_x> (a)\1{0,2}b (?<!a)b (?<=a|b{1,2}), a+?b?? \/`.split(/\s+/);
const UNICODE =
  String.raw`\p{Lu} \P{Letter} \p{Script=Latin}+ [\p{N}\p{White_Space}] \u{1F600} [^a] . a* (?:) \uD83D\uDE00`.split(
    " ",
  );

test("a RegExp matches what it matches in JS", async () => {
  const patterns = [
    // Without the u flag JS would split an emoji, which Spark cannot store.
    ...SOURCES.map((source) => new RegExp(source, /\.|\^\]|\\S|\^\\s/.test(source) ? "u" : "")),
    ...UNICODE.map((source) => new RegExp(source, "u")),
    ...[/^./mu, /.$/mu, /^/m, /a./su, /é|A/i],
  ];
  await expectAlike(patterns.map((pattern) => [...marks(pattern)]));
});

test("seeded random patterns match, replace and split as in JS, or are refused", async () => {
  const atom = fc.constantFrom(
    "a",
    "b",
    ".",
    "\\s",
    "\\W",
    "[^a]",
    "(a)",
    "(?:a|ab)",
    "(b?)",
    "(?:b|)",
    "(?:(a)|b)",
    ",",
  );
  const piece = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.tuple(atom, fc.constantFrom("", "", "*", "+", "?", "*?", "{1,2}")).map((parts) => parts.join("")),
    },
    fc.constantFrom("^", "$", "\\b", "|", "(?=a)", "(?<!b)"),
  );
  const pattern = fc
    .tuple(fc.array(piece, { minLength: 1, maxLength: 3 }), fc.constantFrom("u", "mu", "iu", "su"))
    .map(([pieces, flags]) => new RegExp(pieces.join(""), flags));
  const checks = fc
    .sample(pattern, { seed: 1, numRuns: 20 })
    .flatMap((each): Parameters<typeof expectAlike>[0] => [
      [...marks(each)],
      [`replace ${each}`, (s) => s.replace(each, "<$1>"), (s) => s.replace(each, "<$1>")],
      [`split ${each}`, (s) => s.split(each), (s) => s.split(each)],
    ]);
  const accepted = checks.filter(([, build]) => {
    try {
      return build(lit("") as never);
    } catch (error) {
      if (error instanceof SparkverbError) return false;
      throw error;
    }
  });
  expect(accepted.length).toBeGreaterThan(checks.length / 2);
  await expectAlike(accepted);
});

test("a replacement means what it means in JS", async () => {
  const replacements = ["$2$1", "$10", "1$01", "$3", "$0", "$$1", "$&0", "$<second>2", "\\$", "$"];
  await expectAlike([
    ...[/(a)(?<second>b)?/, /(a)(?<second>b)?/g].flatMap((pattern) =>
      replacements.map((to): Parameters<typeof expectAlike>[0][0] => [
        `${pattern} ${to}`,
        (s) => s.replace(pattern, to),
        (s) => s.replace(pattern, to),
      ]),
    ),
    ["first text", (s) => s.replace("a", "$1$&"), (s) => s.replace("a", "$1$&")],
    ["all text", (s) => s.replaceAll("$\\", "$$"), (s) => s.replaceAll("$\\", "$$")],
    ["no text", (s) => s.replaceAll("", "-"), (s) => s.replace(/(?:)/gu, "-")],
    ["ends", (s) => s.endsWith(/a|b/), (s) => /[ab]$/.test(s)],
    ["trim", (s) => s.trim(), (s) => s.trim()],
  ]);
});

test("slice takes JS's positions, as constants and as columns", async () => {
  const positions = [-9, -2, 0, 1, 9];
  const pairs = positions.flatMap((start) => [...positions, undefined].map((end) => [start, end] as const));
  await expectAlike(
    pairs.map(([start, end]) => [
      `${start}, ${end}`,
      (s) => s.slice(start, end),
      (s) => [...s].slice(start, end).join(""),
    ]),
  );
  const bounds = await spark.copyTo(pairs.map(([start, end = 3]) => ({ start, end })));
  const rows = await bounds
    .mutate((c) => ({ text: lit("abc").slice(c.start, c.end), items: arrayOf(1, 2, 3).slice(c.start, c.end) }))
    .collect();
  expect(rows).toHaveLength(pairs.length);
  expect(rows).toEqual(
    rows.map(({ start, end }) => ({ start, end, text: "abc".slice(start, end), items: [1, 2, 3].slice(start, end) })),
  );
});
