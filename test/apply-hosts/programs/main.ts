import { scenario } from "./scenario.js";

scenario(process.argv[2] as string).then((result) => console.log(JSON.stringify(result)));
