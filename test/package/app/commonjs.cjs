// Node can require an ES module from 20.19 and 22.12 on.
const load = async (name) => (process.features.require_module ? require(name) : import(name));

Promise.all(["sparkverb", "sparkverb/ml", "./job.mjs"].map(load)).then(async ([sparkverb, ml, { job }]) => {
  console.log(JSON.stringify(await job(sparkverb, ml)));
});
