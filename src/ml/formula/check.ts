type Split<Text, Separator extends string, Parts = never> = Text extends `${infer Head}${Separator}${infer Rest}`
  ? Split<Rest, Separator, Parts | Head>
  : Parts | Text;

type SplitOnEach<Text, Separators> = Separators extends [infer First extends string, ...infer Others]
  ? SplitOnEach<Split<Text, First>, Others>
  : Text;

type PlainNames<Text> = Exclude<
  SplitOnEach<Text, ["+", "-", "~", " ", "\n", "\r", "\t", ":", "*", "^", "(", ")", ","]>,
  "" | "." | `${number}` | "Surv" | "factor"
>;

type Names<Text, Found = never> = Text extends `${infer Before}\`${infer Quoted}\`${infer After}`
  ? Names<After, Found | PlainNames<Before> | Quoted>
  : Found | PlainNames<Text>;

type Complaint<Unknown, Text> = [Unknown] extends [never] ? Text : `The table has no column ${Unknown & string}`;

/** A formula whose columns are all in the table. One that is built at run time is checked at run time. */
export type Formula<Row, Text extends string> = string extends Text | keyof Row
  ? Text
  : Text extends `${string}\`\`${string}`
    ? Text
    : Complaint<Exclude<Names<Text>, keyof Row>, Text>;

/** The column to the left of `~`. */
export type ResponseOf<Text> = Text extends `${infer Left}~${string}` ? Names<Left> & string : string;
