/** How the Node workers on the executors are run. */
export interface WorkerOptions {
  /** The path of Node on the executors. By default their `SPARKVERB_NODE`, else `node`; locally, the running Node. */
  node?: string;
  /** Flags for Node, such as `--stack-size=4000`. */
  flags?: readonly string[];
  /** The heap of each worker, such as `"512m"` or `"4g"`. By default Node chooses. */
  memory?: string;
  /** Variables added to the executor's environment. */
  env?: Readonly<Record<string, string>>;
  /** Milliseconds after which an unused worker ends. The default is 60,000. */
  idleTimeout?: number;
}
