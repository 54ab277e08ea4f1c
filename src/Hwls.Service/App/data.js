// The data in use, and what was found in them. They are read again whenever the request reads them otherwise.

import { carryOver } from "./carry.js";
import { find } from "./dom.js";
import { at, only, patched, removing } from "./fields.js";
import { READING_FIELDS, Reader } from "./reading.js";
import { Refusal } from "./refusals.js";
import { amend, change, state } from "./state.js";

/** @import { Column } from "./choices.js" */
/** @import { Preview } from "./reading.js" */
/** @import { Source } from "./source.js" */

/**
 * What was last read. It stays while a mistake keeps the table from being read again, so no choice is lost.
 * @type {{ survey?: Preview, cells?: Preview, table?: Preview, columns?: Column[], refusal?: Refusal, isCurrent?: true }}
 */
export let found = {};

export const readings = new EventTarget();

/** @type {Source | undefined} */
let source;
let reader = new Reader(undefined);
let reading = { asked: "", control: new AbortController(), done: Promise.resolve() };

const hasOwnData = () => (at(state.request, "data") ?? at(state.request, "groups")) !== undefined;

export const hasData = () => source !== undefined || hasOwnData();

export const currentFile = () => (hasOwnData() ? undefined : source?.file);

/** @param {Source} chosen */
export function useSource(chosen) {
  source = chosen;
  reading.asked = "";
  if (chosen.example) {
    change({ ...chosen.example, data: chosen.digest });
  } else {
    change({ request: patched(state.request, removing(chosen.digest === state.data ? [] : ["data", "groups"])) });
  }
}

export function read() {
  const asked = JSON.stringify(only(state.request, READING_FIELDS)) + state.data;
  if (asked !== reading.asked && hasData()) {
    reading.control.abort();
    found = { ...found, isCurrent: undefined, refusal: undefined };
    const control = new AbortController();
    reading = { asked, control, done: readTable(control.signal) };
  }
}

/** A reading that failed is tried again, since it may have met a lost connection. */
export async function untilRead() {
  reading.asked = found.refusal ? "" : reading.asked;
  read();

  // One reading may change the request, and so start another.
  for (let awaited; awaited !== reading; await awaited.done) {
    awaited = reading;
  }
}

/** @param {AbortSignal} signal */
async function readTable(signal) {
  const [file, { request }, last] = [currentFile(), state, found.survey];
  const name = file?.name ?? "the request's data";
  const status = find("#source-status", HTMLElement);
  reader = reader.file === file ? reader : new Reader(file);
  status.textContent = `Reading ${name}...`;
  try {
    const survey = await reader.survey(request, signal);
    found = survey === last ? found : { survey };
    if (file && source && source.digest !== state.data) {
      carryOver(source, survey, last);
      return;
    }

    const place = await reader.place(request, signal);
    if (place) {
      amend({ request: patched(state.request, place) });
      return;
    }

    const cells = await reader.cells(request, signal);
    found = { ...found, cells };
    const table = await reader.table(request, cells, signal);
    const columns = await reader.columns(request, cells, signal);
    found = { ...found, table, columns, isCurrent: true };
  } catch (error) {
    if (signal.aborted) {
      return;
    }
    found = { ...found, refusal: Refusal.from(error) };
  }
  status.textContent = `${found.refusal ? "Could not read" : "Read"} ${name}.`;
  readings.dispatchEvent(new Event("done"));
}
