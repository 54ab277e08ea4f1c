// All that the page knows of an analysis: one request, and its history. Every control is a view of it.

import { at, isFields, isSame, joined, leavesOf, overlap, patched, setting } from "./fields.js";
import { recall, remember } from "./storage.js";

/** @import { Fields } from "./fields.js" */

/**
 * @typedef {object} State
 * @property {Fields} request
 * @property {string} task Which controls show it.
 * @property {{ label: string, reverse: Fields }[]} fixes Those that the request holds.
 * @property {string} data The digest of the file that the choices were made for.
 */

const MOST_STEPS = 50;

/** @type {Omit<State, "data">} */
export const BLANK = { request: { estimator: { method: "auto" } }, task: "line", fixes: [] };

const kept = recall(() => sessionStorage, "history");

/** @type {State[]} */
const history = Array.isArray(kept) ? kept.filter((step) => isFields(at(step, "request"))) : [];

/** @type {State} */
export let state = history.pop() ?? { ...BLANK, data: "" };

export const changes = new EventTarget();

export const canUndo = () => history.length > 0;

/** @param {(earlier: State) => boolean} suits */
export const lastState = (suits) => history.findLast((earlier) => earlier.data === state.data && suits(earlier));

/**
 * A step that can be undone.
 * @param {Partial<State>} next
 */
export function change(next) {
  if (!isSame({ ...state, ...next, data: "" }, { ...state, data: "" })) {
    history.push(state);
    history.splice(0, history.length - MOST_STEPS);
  }
  amend(next);
}

/**
 * What follows from the last step, and goes with it.
 * @param {Partial<State>} next
 */
export function amend(next) {
  state = { ...state, ...next };
  remember(() => sessionStorage, "history", [...history, state], [state], []);
  changes.dispatchEvent(new Event("change"));
}

export function undo() {
  amend({ ...history.pop(), data: state.data });
}

/**
 * A fix whose field is edited has become the user's own choice.
 * @param {Fields} patch
 * @param {Partial<State>} [also]
 */
export function edit(patch, also) {
  const request = patched(state.request, patch);
  const isIntact = (/** @type {string[]} */ path) => isSame(at(request, path), at(state.request, path));
  change({ request, fixes: state.fixes.filter((fix) => leavesOf(fix.reverse).every(isIntact)), ...also });
}

/** @type {(patch: Fields, label: string) => void} */
export function applyFix(patch, label) {
  const reverse = joined(...leavesOf(patch).map((path) => setting(path, at(state.request, path))));
  change({ request: patched(state.request, patch), fixes: [...state.fixes, { label, reverse }] });
}

/**
 * Later fixes of the same fields rest on it, and go with it. Other choices stay.
 * @param {number} place
 */
export function undoFix(place) {
  const gone = state.fixes.slice(place, place + 1);
  for (const later of state.fixes.slice(place + 1)) {
    const paths = gone.flatMap((fix) => leavesOf(fix.reverse));
    if (leavesOf(later.reverse).some((path) => paths.some((other) => overlap(path, other)))) {
      gone.push(later);
    }
  }
  change({
    request: gone.reduceRight((request, fix) => patched(request, fix.reverse), state.request),
    fixes: state.fixes.filter((fix) => !gone.includes(fix)),
  });
}
