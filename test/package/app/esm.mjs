import * as sparkverb from "sparkverb";
import * as ml from "sparkverb/ml";
import { job } from "./job.mjs";

console.log(JSON.stringify(await job(sparkverb, ml)));
