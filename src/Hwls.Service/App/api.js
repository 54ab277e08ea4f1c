// The service's public routes, as the page calls them.

import { find } from "./dom.js";
import { Refusal } from "./refusals.js";

/** @import { components } from "hwls-api" */
/** @import { Fields } from "./fields.js" */
/** @import { Warning } from "./fixes.js" */
/** @typedef {components["schemas"]} Schemas */

const SHORTEST_PAUSE = 100;
const LONGEST_PAUSE = 1000;
const MOST_TRIES = 15;
const MOST_WARNINGS = 20;

const FORMATS = {
  html: "text/html",
  csv: "text/csv",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
};

// Held in memory only, so it goes when the page does.
let key = "";

/** @type {Promise<boolean> | undefined} */
let asking;

export const hasKey = () => key !== "";

/**
 * The service's root is above this script, under any prefix.
 * @param {string} path
 */
export const addressOf = (path) => new URL(`../${path}`, import.meta.url).href;

/** @param {Fields} request */
export const routeOf = (request) => (request.by ? "fits" : "fit");

/**
 * @param {File | undefined} file
 * @param {Fields} request
 * @param {AbortSignal} signal
 * @returns {Promise<Schemas["TablesResponse"]>}
 */
export async function readTables(file, request, signal) {
  const reply = await submit("tables", file, request, {}, signal);
  if (reply.status !== 202) {
    return reply.json();
  }

  return withJob(await reply.json(), signal, undefined, (job) => {
    if (job.kind !== "tables" || !job.result) {
      throw new Refusal("The service gave no table. Try again.");
    }
    return job.result;
  });
}

/**
 * Always as a job, so that every format comes from one computation, and the work can be cancelled.
 * @param {File | undefined} file
 * @param {Fields} request
 * @param {AbortSignal} signal
 * @param {(job: Schemas["JobResponse"]) => void} onProgress
 */
export async function makeReport(file, request, signal, onProgress) {
  const reply = await submit(routeOf(request), file, request, { Prefer: "respond-async" }, signal);
  return withJob(await reply.json(), signal, onProgress, async (job) => {
    const warnings = warningsOf(job);
    /** @param {string} type */
    const fetchAs = async (type) => (await call(`v1/jobs/${job.id}`, { headers: { Accept: type } }, signal)).blob();
    const files = {
      html: await fetchAs(FORMATS.html),
      csv: await fetchAs(FORMATS.csv),
      xlsx: await fetchAs(FORMATS.xlsx),
    };
    return { warnings, files };
  });
}

/**
 * Those of several fits say which they concern. If all were refused, so is the request.
 * @param {Schemas["JobResponse"]} job
 * @returns {Warning[]}
 */
function warningsOf(job) {
  if (job.kind !== "fits" || !job.result) {
    return job.kind === "fit" && job.result ? job.result.warnings : [];
  }

  const { fits } = job.result;
  const names = fits.map(({ key }) => Object.values(key).join(" "));
  if (fits[0]?.error && fits.every((fit) => fit.error)) {
    throw Refusal.of({ ...fits[0].error, detail: `For ${names[0]}: ${fits[0].error.detail}` });
  }

  const own = fits.flatMap(({ error, result }, place) =>
    (error ? [{ message: error.detail }] : (result?.warnings ?? [])).map((warning) => ({
      ...warning,
      message: `For ${names[place]}: ${warning.message}`,
    })),
  );
  return [...job.result.warnings, ...own.slice(0, MOST_WARNINGS)];
}

/**
 * It is never broken off, since only its answer names the job that must then be cancelled. The key makes a repeat safe.
 * @param {string} route
 * @param {File | undefined} file
 * @param {Fields} request
 * @param {Record<string, string>} headers
 * @param {AbortSignal} signal
 */
async function submit(route, file, request, headers, signal) {
  signal.throwIfAborted();
  const once = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const json = JSON.stringify(request);
  return call(`v1/${route}`, {
    method: "POST",
    body: file ? formOf(file, json) : json,
    headers: { ...headers, ...once },
  });
}

/**
 * Waits for the job, and uses it. Then it is deleted, which cancels one that is unfinished.
 * @template T
 * @param {Schemas["JobResponse"]} job
 * @param {AbortSignal} signal
 * @param {((job: Schemas["JobResponse"]) => void) | undefined} onProgress
 * @param {(job: Schemas["JobResponse"]) => T | Promise<T>} use
 */
async function withJob(job, signal, onProgress, use) {
  const path = `v1/jobs/${job.id}`;
  // If this fails, the job expires in any case.
  const remove = () => call(path, { method: "DELETE", keepalive: true }).catch(() => undefined);
  addEventListener("pagehide", remove);
  try {
    signal.throwIfAborted();
    let state = job;
    for (let pause = SHORTEST_PAUSE; state.status === "queued" || state.status === "running"; pause *= 1.5) {
      onProgress?.(state);
      await sleep(Math.min(pause, LONGEST_PAUSE), signal);
      state = await (await call(path, {}, signal)).json();
    }
    if (state.status !== "succeeded") {
      throw Refusal.of(state.error ?? { detail: "The job was cancelled." });
    }
    return await use(state);
  } finally {
    removeEventListener("pagehide", remove);
    remove();
  }
}

/**
 * @param {string} path
 * @param {RequestInit & { headers?: Record<string, string> }} options
 * @param {AbortSignal} [signal] That of a job. A lost connection must not cost it, so it is tried until this ends.
 * @returns {Promise<Response>}
 */
async function call(path, options, signal) {
  for (let tries = 1; ; tries++) {
    const reply = await send(path, { ...options, signal });
    signal?.throwIfAborted();
    if (reply?.ok) {
      return reply;
    }
    if (reply?.status === 401 && options.method !== "DELETE" && (await askForKey())) {
      continue;
    }

    const isPassing = !reply || (options.method !== "POST" && [429, 502, 503, 504].includes(reply.status));
    if (!isPassing || (!signal && tries >= MOST_TRIES)) {
      throw await refusalOf(reply);
    }
    if (signal && !reply) {
      find("#status", HTMLElement).textContent =
        "The connection is lost. The work goes on, and the page keeps trying...";
    }
    await sleep(1000 * (Number(reply?.headers.get("Retry-After")) || 1), signal);
  }
}

/**
 * The whole answer, or undefined if the connection failed before its end.
 * @type {(path: string, options: RequestInit & { headers?: Record<string, string> }) => Promise<Response | undefined>}
 */
async function send(path, options) {
  const headers = { ...options.headers, ...(hasKey() ? { "X-Api-Key": key } : {}) };
  try {
    const reply = await fetch(addressOf(path), { ...options, headers });
    const body = await reply.blob();
    return new Response(body.size > 0 ? body : null, reply);
  } catch {
    return undefined;
  }
}

/** @param {Response | undefined} reply */
async function refusalOf(reply) {
  if (!reply) {
    return new Refusal("The service cannot be reached. Check the connection, and try again: nothing is lost.");
  }

  /** @type {Schemas["Problem"] | undefined} */
  const problem = await reply.json().catch(() => undefined);
  return Refusal.of(problem ?? { detail: `The service answered ${reply.status}. Tell its operator.` });
}

/** Calls that are refused together share one question. */
function askForKey() {
  asking ??= showKeyDialog().finally(() => {
    asking = undefined;
  });
  return asking;
}

/** @returns {Promise<boolean>} */
async function showKeyDialog() {
  const dialog = find("#key-dialog", HTMLDialogElement);
  const input = find("#key", HTMLInputElement);
  find("#key-note", HTMLElement).textContent = hasKey()
    ? "That key was not accepted. Check it, and try again."
    : "Its operator gives them out. This page forgets the key when you close it.";
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((closed) => dialog.addEventListener("close", closed, { once: true }));

  // A header can hold nothing else, and neither can a key.
  key = dialog.returnValue === "use" ? input.value.trim().replace(/[^ -~]/g, "?") : "";
  input.value = "";
  return hasKey();
}

/** @type {(file: File, request: string) => FormData} */
function formOf(file, request) {
  const form = new FormData();
  form.set("request", request);
  form.set("file", file);
  return form;
}

/** @type {(milliseconds: number, signal: AbortSignal | undefined) => Promise<void>} */
async function sleep(milliseconds, signal) {
  signal?.throwIfAborted();
  await new Promise((wake) => {
    setTimeout(wake, milliseconds);
    signal?.addEventListener("abort", wake, { once: true });
  });
  signal?.throwIfAborted();
}
