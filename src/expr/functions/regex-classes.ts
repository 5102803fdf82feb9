/** Java's own \s is ASCII alone. */
const SPACE = "\\s\\p{Z}\\uFEFF";

/** JS's escapes for sets of characters, as members of a class of Java's. */
export const SETS: Readonly<Record<string, string>> = {
  d: "\\d",
  D: "\\D",
  w: "\\w",
  W: "\\W",
  s: SPACE,
  S: `[^${SPACE}]`,
};

export const ESCAPES: Readonly<Record<string, string>> = { v: "\\x0B", 0: "\\x00" };

const PROPERTIES = new Map([
  ["Letter", "L"],
  ["Uppercase_Letter", "Lu"],
  ["Lowercase_Letter", "Ll"],
  ["Mark", "M"],
  ["Number", "N"],
  ["Decimal_Number", "Nd"],
  ["Punctuation", "P"],
  ["Symbol", "S"],
  ["Currency_Symbol", "Sc"],
  ["Separator", "Z"],
  ["Control", "Cc"],
  ["ASCII", "ASCII"],
  ["Alphabetic", "IsAlphabetic"],
  ["Ideographic", "IsIdeographic"],
  ["Lowercase", "IsLowercase"],
  ["Uppercase", "IsUppercase"],
  ["White_Space", "IsWhite_Space"],
]);

/** Java's name for what JS writes in `\p{…}`, if it has one. */
export function propertyOf(written: string): string | undefined {
  if (/^(Script|sc)=/.test(written)) return written;
  const name = written.replace(/^(General_Category|gc)=/, "");
  return /^([CLMNPSZ][a-z]?|LC)$/.test(name) ? name : PROPERTIES.get(name);
}
