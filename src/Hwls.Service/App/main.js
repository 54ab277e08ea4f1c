// Joins the four steps. A change of the request or the data ends the work and the report that rested on them.

import { makeReport } from "./api.js";
import { carryOver, startAgain } from "./carry.js";
import { showCommands } from "./commands.js";
import { dropEntries, openChoice, showChoices, takeEntries } from "./controls.js";
import { find } from "./dom.js";
import { askToExclude, exclusionItems } from "./exclusions.js";
import { at, only, patched, removing } from "./fields.js";
import { fixItems, unshownItems, warningWithFix } from "./fixes.js";
import { clearRefusal, showRefusal } from "./messages.js";
import { rowsLeftOut, showRows, suggestions } from "./preview.js";
import { progressShower } from "./progress.js";
import { columnsOf, READING_FIELDS, Reader } from "./reading.js";
import { Refusal } from "./refusals.js";
import { hideReport, showReport } from "./report.js";
import { dropRequest, showRequest, takeRequest } from "./saved.js";
import { listenForData, takePasted } from "./source.js";
import { amend, BLANK, canUndo, change, changes, state, undo } from "./state.js";
import { tableChoices } from "./table-choices.js";
import { chooseTask, taskChoices, taskOf } from "./tasks.js";

/** @import { View } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @import { Preview } from "./reading.js" */
/** @import { Source } from "./source.js" */

const sourceStatus = find("#source-status", HTMLElement);
const status = find("#status", HTMLElement);
const working = find("#working", HTMLElement);
const applied = find("#applied", HTMLElement);

/** @type {Source | undefined} */
let source;
let reader = new Reader(undefined);

/**
 * What was last read. It stays while a mistake keeps the table from being read again, so no choice is lost.
 * @type {{ survey?: Preview, cells?: Preview, table?: Preview, columns?: View["columns"], refusal?: Refusal, isCurrent?: boolean }}
 */
let found = {};
let reading = { asked: "", control: new AbortController(), done: Promise.resolve() };
let fitting = new AbortController();
let shownTask = "";
let isPressing = false;

const hasOwnData = () => (at(state.request, "data") ?? at(state.request, "groups")) !== undefined;
const currentFile = () => (hasOwnData() ? undefined : source?.file);

/** @type {(request: Fields) => View} */
const viewOf = (request) => ({
  request,
  columns: found.columns ?? columnsOf(found.cells ?? found.survey),
  isRead: found.isCurrent === true,
});

/** @param {Fields} request */
const choicesOf = (request) => [
  ...tableChoices(viewOf(request), found.survey, found.cells),
  ...taskChoices(viewOf(request), state.task),
];

changes.addEventListener("change", () => {
  outdate();
  read();
  show();
});
listenForEntries();
listenForButtons();
listenForData(open);
read();
show();

function listenForEntries() {
  const isEntry = (/** @type {Event} */ { target }) =>
    target instanceof Element && target.closest("[data-section], #request-text");
  addEventListener("input", (event) => (isEntry(event) || event.target === find("#pasted", HTMLElement)) && outdate());
  addEventListener("change", (event) => {
    if (event.target instanceof HTMLInputElement && event.target.name === "task") {
      const task = event.target.value;
      takeAll(false);
      chooseTask(viewOf(state.request), task);
    } else if (isEntry(event) && (!isPressing || event.target instanceof HTMLSelectElement)) {
      takeAll(false);
    }
  });

  // Text is taken in when its control is left. Under a pointer that waits for the click, or its target could move.
  for (const type of ["pointerdown", "pointerup", "pointercancel", "keydown"]) {
    addEventListener(type, () => {
      isPressing = type === "pointerdown";
    });
  }
  addEventListener("click", () => takeAll(false), { capture: true });
  addEventListener("pagehide", () => {
    takeAll(false);
    stop();
  });
}

function listenForButtons() {
  find("#reading-form", HTMLElement).addEventListener("submit", (event) => event.preventDefault());
  find("#analysis-form", HTMLElement).addEventListener("submit", (event) => {
    event.preventDefault();
    fit();
  });
  find("#cancel", HTMLElement).addEventListener("click", () => {
    stop();
    status.textContent = "Cancelled.";
    find("#run", HTMLElement).focus();
  });
  for (const [selector, step] of new Map([
    ["#undo", undo],
    ["#start-again", startAgain],
  ])) {
    find(selector, HTMLElement).addEventListener("click", () => {
      dropEntries();
      dropRequest();
      step();
    });
  }
}

/**
 * False if some entry makes no sense.
 * @param {boolean} takesFocus
 */
function takeAll(takesFocus) {
  takePasted();
  const ofRequest = takeRequest();
  const refusal = takeEntries() ?? ofRequest;
  if (refusal) {
    find("#request", HTMLDetailsElement).open ||= refusal === ofRequest;
    showRefusal(refusal, find("#request-text", HTMLElement), takesFocus);
  }
  return !refusal;
}

/** @param {Source} chosen */
function open(chosen) {
  source = chosen;
  reader = new Reader(undefined);
  reading.asked = "";
  if (chosen.example) {
    const request = patched(BLANK.request, chosen.example);
    dropEntries();
    find("#carried", HTMLElement).replaceChildren();
    change({ request, task: taskOf(request), fixes: [], data: chosen.digest });
    fit();
  } else {
    const isNew = chosen.digest !== state.data;
    change({ request: isNew ? patched(state.request, removing(["data", "groups"])) : state.request });
  }
}

function read() {
  const asked = JSON.stringify(only(state.request, READING_FIELDS)) + state.data;
  if (asked !== reading.asked && (source || hasOwnData())) {
    reading.control.abort();
    found = { ...found, isCurrent: false, refusal: undefined };
    clearRefusal();
    const control = new AbortController();
    reading = { asked, control, done: Promise.resolve() };
    reading.done = readTable(control.signal);
  }
}

/** @param {AbortSignal} signal */
async function readTable(signal) {
  const [file, { request }, last] = [currentFile(), state, found.survey];
  const name = file?.name ?? "the request's data";
  const isOther = reader.file !== file;
  reader = isOther ? new Reader(file) : reader;
  sourceStatus.textContent = `Reading ${name}...`;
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
  sourceStatus.textContent = `${found.refusal ? "Could not read" : "Read"} ${name}.`;
  show();
  if (found.refusal) {
    showRefusal(found.refusal, sourceStatus, false);
  }
}

function show() {
  const choices = choicesOf(state.request);
  const current = found.isCurrent ? found : {};
  const warnings = (current.table?.warnings ?? []).map((warning) => warningWithFix(warning, choicesOf));
  showChoices(choices);
  showRows(found.refusal ? undefined : found.table);
  showRequest();
  showCommands(currentFile(), openChoice() ? undefined : state.request);
  find("#reading-warnings", HTMLElement).replaceChildren(
    ...rowsLeftOut(current.cells),
    ...suggestions(current.cells),
    ...warnings,
  );
  applied.replaceChildren(...fixItems(fit), ...exclusionItems(), ...unshownItems(choices));
  find("#reading", HTMLElement).hidden = !source && !hasOwnData();
  find("#analysis", HTMLElement).hidden = !found.survey;
  find("#undo", HTMLButtonElement).ariaDisabled = String(!canUndo());
  if (shownTask !== state.task) {
    shownTask = state.task;
    find(`[name=task][value=${CSS.escape(state.task)}]`, HTMLInputElement).checked = true;
  }
}

async function fit() {
  if (!working.hidden || !takeAll(true)) {
    return;
  }

  // A reading that failed may have met a lost connection.
  reading.asked = found.refusal ? "" : reading.asked;
  read();
  for (let awaited; awaited !== reading; await awaited.done) {
    awaited = reading;
  }
  const refusal = found.refusal ?? openChoice();
  if (refusal) {
    showRefusal(refusal, applied);
  } else if (working.hidden) {
    await report();
  }
}

async function report() {
  outdate();
  fitting = new AbortController();
  const { signal } = fitting;
  working.hidden = false;
  try {
    const { warnings, files } = await makeReport(currentFile(), state.request, signal, progressShower());
    const items = warnings.map((warning) => warningWithFix(warning, choicesOf, fit));
    const notes = [...rowsLeftOut(found.cells), ...items.filter((each) => each.querySelector("button"))];
    await showReport(files, currentFile()?.name ?? "", notes, (row) => askToExclude(row, fit), signal);
  } catch (error) {
    if (!signal.aborted) {
      showRefusal(Refusal.from(error), applied);
    }
  }
  if (!signal.aborted) {
    stop();
  }
}

function stop() {
  fitting.abort();
  working.hidden = true;
  status.textContent = "";
}

function outdate() {
  stop();
  hideReport();
  if (!found.refusal) {
    clearRefusal();
  }
}
