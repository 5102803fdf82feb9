// Answers one request with the job's result.
import { createServer } from "node:http";
import * as sparkverb from "sparkverb";
import * as ml from "sparkverb/ml";
import { job } from "./job.mjs";

const server = createServer(async (_, response) => {
  response.setHeader("connection", "close").end(JSON.stringify(await job(sparkverb, ml)));
  server.close();
}).listen(0, "127.0.0.1", () => console.log(server.address().port));
