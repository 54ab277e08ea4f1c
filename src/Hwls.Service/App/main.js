// Joins the four steps. A change of the request or the data ends the work and the report that rested on them.

import { makeReport } from "./api.js";
import { startAgain, tell } from "./carry.js";
import { showCommands } from "./commands.js";
import { dropEntries, openChoice, showChoices, takeEntries } from "./controls.js";
import { currentFile, found, hasData, read, readings, untilRead, useSource } from "./data.js";
import { find } from "./dom.js";
import { askToExclude, exclusionItems } from "./exclusions.js";
import { fixItems, unshownItems, warningWithFix } from "./fixes.js";
import { clearRefusal, showRefusal } from "./messages.js";
import { rowsLeftOut, showRows, suggestions } from "./preview.js";
import { progressShower } from "./progress.js";
import { columnsOf } from "./reading.js";
import { Refusal } from "./refusals.js";
import { hideReport, showReport } from "./report.js";
import { dropRequest, showRequest, takeRequest } from "./saved.js";
import { listenForData, takePasted } from "./source.js";
import { canUndo, changes, state, undo } from "./state.js";
import { tableChoices } from "./table-choices.js";
import { chooseTask, taskChoices } from "./tasks.js";

/** @import { View } from "./choices.js" */
/** @import { Fields } from "./fields.js" */

const sourceStatus = find("#source-status", HTMLElement);
const status = find("#status", HTMLElement);
const working = find("#working", HTMLElement);
const applied = find("#applied", HTMLElement);

let fitting = new AbortController();
let shownTask = "";
let isPressing = false;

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
  read();
  outdate();
  show();
});
readings.addEventListener("done", () => {
  show();
  if (found.refusal) {
    showRefusal(found.refusal, sourceStatus, false);
  }
});
listenForEntries();
listenForButtons();
listenForData((source) => {
  useSource(source);
  if (source.example) {
    dropEntries();
    tell();
    fit();
  }
});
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
  find("#reading", HTMLElement).hidden = !hasData();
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

  await untilRead();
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
