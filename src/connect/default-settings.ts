/** What makes our SQL mean the same on every server. */
export const DEFAULT_SETTINGS = {
  "spark.sql.ansi.enabled": true,
  "spark.sql.session.timeZone": "UTC",
  // Otherwise Spark rewrites a dollar sign and braces, even inside a string or a quoted name.
  "spark.sql.variable.substitute": false,
  "spark.sql.parser.escapedStringLiterals": false,
  "spark.sql.parser.quotedRegexColumnNames": false,
  "spark.sql.ansi.enforceReservedKeywords": false,
  // Each dependent layer of a query takes the analyser one more pass.
  "spark.sql.analyzer.maxIterations": 2000,
  // Our Arrow reader takes uncompressed batches.
  "spark.sql.execution.arrow.compression.codec": "none",
};
