// The service's public routes, as the page calls them.

import { find } from "./dom.js";
import { Refusal } from "./refusals.js";

/** @import { components } from "hwls-api" */
/** @typedef {components["schemas"]} Schemas */

const SHORTEST_PAUSE = 100;
const LONGEST_PAUSE = 1000;

const FORMATS = {
  html: "text/html",
  csv: "text/csv",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
};

// Held in memory only, so it goes when the page does.
let key = "";

export const hasKey = () => key !== "";

/**
 * The service's root is above this script, under any prefix.
 * @param {string} path
 */
export const addressOf = (path) => new URL(`../${path}`, import.meta.url).href;

/**
 * @param {File} file
 * @param {object} request
 * @param {AbortSignal} signal
 * @returns {Promise<Schemas["TablesResponse"]>}
 */
export async function readTables(file, request, signal) {
  const reply = await call("v1/tables", { method: "POST", body: formOf(file, request), signal });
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
 * @param {string} route
 * @param {File} file
 * @param {object} request
 * @param {AbortSignal} signal
 * @param {(job: Schemas["JobResponse"]) => void} onProgress
 */
export async function makeReport(route, file, request, signal, onProgress) {
  const headers = { Prefer: "respond-async" };
  const reply = await call(`v1/${route}`, { method: "POST", body: formOf(file, request), headers, signal });
  return withJob(await reply.json(), signal, onProgress, async (job) => {
    /** @param {string} type */
    const fetchAs = async (type) => (await call(`v1/jobs/${job.id}`, { headers: { Accept: type }, signal })).blob();
    const files = {
      html: await fetchAs(FORMATS.html),
      csv: await fetchAs(FORMATS.csv),
      xlsx: await fetchAs(FORMATS.xlsx),
    };
    return { warnings: warningsOf(job), files };
  });
}

/** @param {Schemas["JobResponse"]} job */
function warningsOf(job) {
  if (job.kind === "fits" && job.result) {
    return [...job.result.warnings, ...job.result.fits.flatMap((fit) => fit.result?.warnings ?? [])];
  }
  return job.kind === "fit" && job.result ? job.result.warnings : [];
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
    let state = job;
    for (let pause = SHORTEST_PAUSE; state.status === "queued" || state.status === "running"; pause *= 1.5) {
      onProgress?.(state);
      await sleep(Math.min(pause, LONGEST_PAUSE), signal);
      state = await (await call(path, { signal })).json();
    }
    if (state.status !== "succeeded") {
      throw new Refusal(state.error?.detail ?? "The job was cancelled.", state.error?.pointer);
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
 * @returns {Promise<Response>}
 */
async function call(path, options) {
  const headers = { ...options.headers, ...(hasKey() ? { "X-Api-Key": key } : {}) };
  const reply = await fetch(addressOf(path), { ...options, headers }).catch((error) => {
    throw options.signal?.aborted
      ? error
      : new Refusal("The service cannot be reached, or the file has changed since it was chosen. Choose it again.");
  });
  if (reply.ok) {
    return reply;
  }
  if (reply.status === 401 && options.signal && (await askForKey())) {
    return call(path, options);
  }

  // A poll that meets a busy service must not cost the user the job.
  if (options.method === undefined && options.signal && [429, 502, 503].includes(reply.status)) {
    await sleep(1000 * (Number(reply.headers.get("Retry-After")) || 5), options.signal);
    return call(path, options);
  }

  /** @type {Schemas["Problem"] | undefined} */
  const problem = await reply.json().catch(() => undefined);
  throw new Refusal(problem?.detail ?? `The service answered ${reply.status}. Tell its operator.`, problem?.pointer);
}

/** @returns {Promise<boolean>} */
async function askForKey() {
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

/**
 * @param {File} file
 * @param {object} request
 */
function formOf(file, request) {
  const form = new FormData();
  form.set("request", JSON.stringify(request));
  form.set("file", file);
  return form;
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
async function sleep(milliseconds, signal) {
  signal.throwIfAborted();
  await new Promise((wake) => {
    setTimeout(wake, milliseconds);
    signal.addEventListener("abort", wake, { once: true });
  });
  signal.throwIfAborted();
}
