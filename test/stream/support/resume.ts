import { connect } from "../../../src/index.js";
import { startCopy } from "./copy.js";

const [from = "", to = ""] = process.argv.slice(2);
await using spark = await connect();
const query = await startCopy(spark, from, to, { trigger: { availableNow: true } });
await query.awaitTermination();
