// The request as text: in its box, in a file, and under a name in the browser.

import { OF_ONE_RUN } from "./carry.js";
import { button, find, item, offer } from "./dom.js";
import { at, isFields, isSame, namesAt, patched, removing } from "./fields.js";
import { showRefusal } from "./messages.js";
import { Refusal } from "./refusals.js";
import { BLANK, change, state } from "./state.js";
import { recall, remember } from "./storage.js";
import { taskOf } from "./tasks.js";

/** @import { Fields } from "./fields.js" */

const box = find("#request-text", HTMLTextAreaElement);
const name = find("#analysis-name", HTMLInputElement);
const note = find("#saved-status", HTMLElement);

let shown = "";

export function showRequest() {
  const text = `${JSON.stringify(state.request, undefined, 2)}\n`;
  if (shown !== text) {
    shown = text;
    box.value = shown;
    offer(find("#save", HTMLAnchorElement), new Blob([shown], { type: "application/json" }), "request.json");
  }
}

/**
 * Takes in what was pasted into the box.
 * @returns {Refusal | undefined}
 */
export function takeRequest() {
  const refusal = box.value === shown ? undefined : loadRequest(box.value);
  box.value = refusal ? box.value : shown;
  return refusal;
}

export function dropRequest() {
  box.value = shown;
}

/**
 * As on the command line, a request that names no estimator gets auto.
 * @param {Fields} fields
 */
export function analysisOf(fields) {
  const request = isSame(at(fields, "estimator") ?? {}, {}) ? { ...fields, ...BLANK.request } : fields;
  return { request, task: taskOf(request), fixes: [] };
}

/**
 * @param {string} text
 * @returns {Refusal | undefined}
 */
export function loadRequest(text) {
  try {
    const fields = JSON.parse(text);
    if (!isFields(fields)) {
      return new Refusal('A request stands between braces, as in {"formula": "y ~ x"}.');
    }
    change(analysisOf(fields));
    return undefined;
  } catch (error) {
    if (!(error instanceof SyntaxError)) {
      throw error;
    }
    return new Refusal(`This request is not well-formed JSON: ${error.message}.`);
  }
}

/** @returns {Fields} */
function named() {
  const kept = recall(() => localStorage, "analyses");
  return isFields(kept) ? kept : {};
}

/** @type {(analyses: Fields, done: string) => void} */
function keep(analyses, done) {
  const isKept = remember(() => localStorage, "analyses", analyses);
  note.textContent = isKept ? done : "This browser keeps nothing for the page. Save the request to a file.";
  showNamed();
}

function showNamed() {
  const items = namesAt(named(), []).map((each) => {
    const open = () => {
      loadRequest(JSON.stringify(at(named(), [each])));
      note.textContent = `Opened '${each}'.`;
    };
    const forget = () => keep(patched(named(), removing([[each]])), `Deleted '${each}'.`);
    return item(each, button("Open", open), button("Delete", forget));
  });
  find("#named", HTMLElement).replaceChildren(...items);
}

find("#keep-form", HTMLElement).addEventListener("submit", (event) => {
  event.preventDefault();
  if (name.value.trim() === "") {
    showRefusal(new Refusal("Give the analysis a name."), name);
    return;
  }

  const request = patched(state.request, removing([...OF_ONE_RUN.keys(), "data", "groups"]));
  keep(
    { ...named(), [name.value.trim()]: request },
    "Kept, without its data, title, typed unknowns and rows left out.",
  );
});
addEventListener("storage", showNamed);
showNamed();
