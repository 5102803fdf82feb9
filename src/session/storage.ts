import { randomUUID } from "node:crypto";
import type { RunOptions } from "../connect/options.js";
import { SparkverbError } from "../errors.js";
import { invalid } from "../expr/arguments.js";
import { sourceNode } from "../plan/nodes.js";
import type { Plan } from "../plan/plan.js";
import { exposed } from "../plan/project.js";
import { viewOf } from "../plan/walk.js";
import { quoteName } from "../sql/quote.js";
import type { Session } from "./session.js";
import { defineView, type ViewDefinition } from "./views.js";

/** A view with the rows, groups and order of `plan`. */
function copyOf(plan: Plan, definition: Pick<ViewDefinition, "hint" | "comment" | "create" | "release">): Plan {
  if (plan.streaming) {
    throw new SparkverbError(
      "UNSUPPORTED_ON_STREAM",
      `A stream has no last row, so there can be no ${definition.hint} of it. Store its rows with a sink of writeStream.`,
    );
  }
  const { fields, hidden, groups, order, broadcast } = plan;
  return defineView({ ...definition, inputs: [exposed(plan)], fields, hidden, groups, order, broadcast });
}

/** The plan's rows, kept in the executors' memory or on their disks: now, or when first read. */
export function cached(plan: Plan, when: "now" | "lazily"): Plan {
  return copyOf(plan, {
    hint: "cache",
    comment: "a cache",
    async create({ session, name, inputSql: [sql], ...options }) {
      // Spark shares one cache among equal plans, across sessions, so one table's end would uncache the others.
      await session.client.createView(name, `SELECT * FROM (${sql}\n) WHERE '${randomUUID()}' IS NOT NULL`, options);
      try {
        await session.client.statement(`CACHE ${when === "now" ? "" : "LAZY "}TABLE ${name}`, options);
      } catch (error) {
        await Promise.allSettled([session.client.dropView(name)]);
        throw error;
      }
    },
  });
}

export async function uncache(session: Session, plan: Plan, options: RunOptions): Promise<void> {
  const view = viewOf(plan);
  if (!view) return;
  await session.prepare(plan, options);
  await session.client.statement(`UNCACHE TABLE ${view.name}`, options);
}

/** The plan's rows, stored on the executors with no record of how they were computed. */
export function checkpointed(plan: Plan): Plan {
  const stored: { relationId: string }[] = [];
  return copyOf(plan, {
    hint: "checkpoint",
    async create({ session: { client }, name, inputSql: [query], ...options }) {
      client.requireVersion("4.0", "checkpoint()");
      const value = { relation: { relType: { case: "sql", value: { query } } } as const, local: true, eager: true };
      for (const { responseType } of await client.command(
        { commandType: { case: "checkpointCommand", value } },
        options,
      )) {
        if (responseType.case === "checkpointCommandResult" && responseType.value.relation)
          stored.push(responseType.value.relation);
      }
      await client.createView(name, { relType: { case: "cachedRemoteRelation", value: stored.at(-1) ?? {} } }, options);
    },
    async release({ client }) {
      for (const relation of stored)
        await client.command({ commandType: { case: "removeCachedRemoteRelationCommand", value: { relation } } });
    },
  });
}

/** For each plan that `register` gave, the name that it reads. */
const registeredNames = new WeakMap<Plan, string>();
/** For each of a session's pins, the plan that its latest `register` gave. */
const latestReaders = new WeakMap<Session, Map<string, Plan>>();

const pinOf = (name: string): string => `view ${name.toLowerCase()}`;

/** Names the plan for SQL, and gives a plan that reads that name. */
export async function register(session: Session, plan: Plan, name: string, options: RunOptions): Promise<Plan> {
  if (typeof name !== "string" || name === "") throw invalid("register", "expected a name", name);
  await session.run(plan, options, (sql) => session.client.createView(quoteName(name), sql, options));
  session.pinned.set(pinOf(name), plan);
  const { fields, groups, streaming } = plan;
  const reader = sourceNode(
    { table: [name], exact: true },
    { fields, groups, streaming, order: plan.hidden.length > 0 ? [] : plan.order },
  );
  registeredNames.set(reader, name);
  latestReaders.set(session, (latestReaders.get(session) ?? new Map()).set(pinOf(name), reader));
  return reader;
}

/** Frees a plan's own view, or the name that `register` gave it unless that has been registered again. */
export async function dispose(session: Session, plan: Plan): Promise<void> {
  const [view, name] = [viewOf(plan), registeredNames.get(plan)];
  if (view) await session.views.dispose(view);
  if (name === undefined || session.isClosed) return;
  const pin = pinOf(name);
  const holdsName = (): boolean => session.pinned.has(pin) && latestReaders.get(session)?.get(pin) === plan;
  if (holdsName()) await session.client.dropView(name);
  if (!holdsName()) return;
  session.pinned.delete(pin);
  latestReaders.get(session)?.delete(pin);
}
