// Turns the controls into a request of the API.

import { control, entries, entry } from "./dom.js";
import { readingRequest } from "./reading.js";
import { Refusal } from "./refusals.js";
import { chosenColumn, chosenTask, requireChoices } from "./tasks.js";

/** @import { Schemas } from "./api.js" */
/** @typedef {Schemas["FitRequest"]} FitRequest */

/** @type {Record<string, () => FitRequest>} */
const TASKS = { compare, combine, line, calibrate };

/** @returns {FitRequest & { by?: string[] }} */
export function analysisRequest() {
  requireChoices();
  const replicates = Number(entry("replicates"));
  return {
    title: optional("title"),
    group: optional("group"),
    ...(TASKS[chosenTask()]?.() ?? { formula: entry("formula") }),
    ...readingRequest(),
    by: entry("by") === "" ? undefined : [entry("by")],
    estimator: { method: "auto" },
    level: Number(entry("level")) || undefined,
    bootstrap: replicates === 0 ? undefined : { replicates, seed: 1 },
  };
}

/** @returns {FitRequest} */
function compare() {
  const factor = chosenColumn("factor")?.kind === "text" ? term("factor") : `factor(${term("factor")})`;
  return {
    formula: `${term("response")} ~ ${factor}`,
    references: entry("reference") === "" ? undefined : { [entry("factor")]: entry("reference") },
  };
}

/** @returns {FitRequest} */
function combine() {
  return {
    formula: `${term("response")} ~ 1`,
    group: entry("source"),
    summary: entry("sd") === "" ? undefined : { sd: entry("sd"), size: entry("size") },
    standardErrors: optional("standardErrors"),
  };
}

/** @returns {FitRequest} */
function line() {
  const doses = numbers("predict");
  return {
    formula: `${term("response")} ~ ${term("dose")}`,
    predict: doses.length > 0 ? { data: { [entry("dose")]: doses } } : undefined,
  };
}

/** @returns {FitRequest} */
function calibrate() {
  const dose = term("dose");
  const polynomial = { line: dose, quadratic: `${dose} + I(${dose}^2)` }[entry("shape")];
  const response = entry("standard") === "" ? term("response") : `${term("response")} / ${term("standard")}`;
  const [tolerance, lowestTolerance] = entry("tolerance").split(" ").map(Number);
  return {
    formula: `${response} ~ ${polynomial ?? `${entry("shape")}(${dose})`}`,
    calibrate: unknowns(),
    include: ["standards"],
    detection: entry("detection") === "" ? undefined : {},
    acceptance: tolerance ? { tolerance, lowestTolerance } : undefined,
  };
}

/** @returns {Schemas["CalibrateRequest"] | undefined} */
function unknowns() {
  const typed = numbers("readings").map((reading) => ({ responses: [reading] }));
  const samples = typed.length > 0 ? typed : undefined;
  const where = sampleCondition();
  if (where === undefined) {
    return samples && { samples };
  }
  return { where, id: optional("id"), dilution: optional("dilution"), samples };
}

function sampleCondition() {
  if (entry("role") === "") {
    return chosenColumn("dose")?.missing ? `is.na(${term("dose")})` : undefined;
  }

  // The language has no escapes, so the label goes between marks that it does not hold.
  const label = entry("roleLabel").trim();
  const mark = ["'", '"'].find((each) => !label.includes(each));
  if (mark === undefined) {
    throw new Refusal("A label cannot hold both kinds of quotation mark. Change it in the file.", control("roleLabel"));
  }
  return `${term("role")} == ${mark}${label}${mark}`;
}

/**
 * The chosen column as a formula names it.
 * @param {string} name A control's.
 */
function term(name) {
  const column = entry(name);
  return /^(\p{L}[\p{L}\d._]*|\$[A-Z]{1,3})$/u.test(column) ? column : `\`${column.replaceAll("`", "\\`")}\``;
}

/** @param {string} name */
const optional = (name) => entry(name) || undefined;

/**
 * A comma could be a decimal mark, a thousands mark or a separator, so it is refused.
 * @param {string} name
 */
function numbers(name) {
  return entries(name).map((item) => {
    if (!Number.isFinite(Number(item))) {
      throw new Refusal(`'${item}' is not a number. Write a decimal point, and ; between numbers.`, control(name));
    }
    return Number(item);
  });
}
