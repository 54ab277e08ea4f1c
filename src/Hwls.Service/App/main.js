// Joins the four steps. A change in one ends the work and the report that rested on it.

import { makeReport, readTables } from "./api.js";
import { showCommands, showNoCommands } from "./commands.js";
import { find } from "./dom.js";
import { applyFix, concernsReading, keepFixes, withFixes, withReadingFixes } from "./fixes.js";
import { readingRequest, resetReading, showReading, usePickedTable } from "./reading.js";
import { clearRefusal, Refusal, showRefusal } from "./refusals.js";
import { hideReport, showReport } from "./report.js";
import { analysisRequest } from "./request.js";
import { listenForData } from "./source.js";
import { choose, offerColumns, showTask } from "./tasks.js";

/** @import { Schemas } from "./api.js" */
/** @import { Fields } from "./fixes.js" */

const readingForm = find("#reading-form", HTMLFormElement);
const analysisForm = find("#analysis-form", HTMLFormElement);
const analysis = find("#analysis", HTMLElement);
const sourceStatus = find("#source-status", HTMLElement);
const status = find("#status", HTMLElement);
const working = find("#working", HTMLElement);
const progress = find("#progress", HTMLProgressElement);

let file = new File([], "");
let reading = new AbortController();
let fitting = new AbortController();
let isRead = Promise.resolve(false);

listenForData(open);
readingForm.addEventListener("submit", (event) => event.preventDefault());
readingForm.addEventListener("change", (event) => {
  if (event.target === find("#found", HTMLElement)) {
    usePickedTable();
  }
  keepFixes(() => false);
  read();
});
analysisForm.addEventListener("input", () => {
  keepFixes(concernsReading);
  showTask();
  outdate();
});
analysisForm.addEventListener("submit", (event) => {
  event.preventDefault();
  fit();
});
find("#cancel", HTMLElement).addEventListener("click", () => {
  outdate();
  status.textContent = "Cancelled.";
  find("#run", HTMLElement).focus();
});

/**
 * @param {File} chosen
 * @param {Record<string, string>} [choices]
 */
async function open(chosen, choices) {
  file = chosen;
  keepFixes(() => false);
  resetReading();
  analysis.hidden = true;
  find("#reading", HTMLElement).hidden = false;
  if ((await read()) && choices) {
    choose(choices);
    await fit();
  }
}

function read() {
  outdate();
  reading.abort();
  reading = new AbortController();
  isRead = readTable(reading.signal);
  return isRead;
}

/** @param {AbortSignal} signal */
async function readTable(signal) {
  sourceStatus.textContent = `Reading ${file.name}...`;
  try {
    const preview = await readTables(file, withReadingFixes(readingRequest()), signal);
    showReading(preview, (fix) => {
      applyFix(fix, refit);
      read();
    });
    analysis.hidden = false;
    offerColumns(preview.columns);
    refreshCommands();
    sourceStatus.textContent = `Read ${file.name}.`;
    return true;
  } catch (error) {
    if (!signal.aborted) {
      sourceStatus.textContent = `Could not read ${file.name}.`;
      analysis.hidden = true;
      showRefusal(asRefusal(error), sourceStatus);
    }
    return false;
  }
}

async function fit() {
  if (!(await isRead)) {
    return;
  }

  outdate();
  fitting = new AbortController();
  const { signal } = fitting;
  try {
    const { route, request } = currentRequest();
    working.hidden = false;
    progress.removeAttribute("value");
    status.textContent = "Sending...";
    const report = await makeReport(route, file, request, signal, showProgress);
    await showReport(report, file.name, mend, signal);
  } catch (error) {
    if (!signal.aborted) {
      showRefusal(asRefusal(error), find("#applied", HTMLElement));
    }
  }
  if (!signal.aborted) {
    working.hidden = true;
    status.textContent = "";
  }
}

/** @param {Fields} fix */
function mend(fix) {
  applyFix(fix, refit);
  refit(fix);
}

/** @param {Fields} fix One that has just come into force, or gone out of it. */
function refit(fix) {
  if (concernsReading(fix)) {
    read();
  }
  fit();
}

function outdate() {
  fitting.abort();
  working.hidden = true;
  status.textContent = "";
  clearRefusal();
  hideReport();
  refreshCommands();
}

function currentRequest() {
  const request = analysisRequest();
  return { route: request.by ? "fits" : "fit", request: withFixes(request) };
}

function refreshCommands() {
  try {
    const { route, request } = currentRequest();
    showCommands(route, file, request);
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    showNoCommands();
  }
}

/** @param {Schemas["JobResponse"]} job */
function showProgress(job) {
  const { completed, total } = job.progress;
  status.textContent = job.status === "queued" ? "Waiting for a worker..." : "Computing...";
  if (total > 0) {
    progress.value = completed / total;
  }
}

/** @param {unknown} error */
function asRefusal(error) {
  return error instanceof Refusal ? error : new Refusal(`The page met a fault: ${error}. Load it again.`);
}
