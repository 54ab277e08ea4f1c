// The service's refusals and warnings, in the words of the page's controls, and beside the one that can mend them.

import { controlNamed, reveal, shownChoices } from "./controls.js";
import { button, item, make } from "./dom.js";
import { overlap } from "./fields.js";
import { columnsIn } from "./formula.js";
import { Refusal } from "./refusals.js";

/** @import { Choice } from "./choices.js" */

// The names of controls that stand together, and of fields that have none under some tasks.
const FIELDS = new Map([
  ["table.stack", "“Replicates side by side”"],
  ["table.fillDown", "“Empty cells repeat the one above”"],
  ["table.grids", "“Plates as grids”"],
  ["table.lookup", "“The amount of each label”"],
  ["calibrate.samples", "“Typed unknowns”"],
  ["calibrate.solveFor", "“The dose, or known amount”"],
  ["bounds", "the curve's bounds under “More choices”"],
  ["exclude", "“Leave out a row”"],
  ["formula", "the model"],
  ["table", "the choices under the table"],
]);

const QUOTED_FIELD =
  /'((?:table|calibrate|controls|acceptance|detection|potency|means|summary|precision|predict|estimator|bootstrap|bounds|exclude)(?:[.[][^']*)?|formula|group|by|where|weights|standardErrors|references|missing|start|vary|curveEffects|targets|tests|include|sheet|decimal|delimiter|encoding)'/g;

/** @type {(field: string) => Choice[]} */
const choicesAt = (field) =>
  shownChoices().filter((choice) => [choice.field, ...(choice.covers ?? [])].some((each) => overlap(each, field)));

/** @type {(field: string) => Choice | undefined} */
const choiceAt = (field) => choicesAt(field).find((choice) => overlap(choice.field, field)) ?? choicesAt(field)[0];

/**
 * A column or a label may have the name of a field, so these tell which a message means.
 * @param {string} message
 */
function fieldsIn(message) {
  return [...message.matchAll(QUOTED_FIELD)]
    .filter(
      ({ index }) =>
        !/\b(columns?|values?|labels?|levels?|bootstrap|scheme) ('[^']*', )*$/i.test(message.slice(0, index)),
    )
    .filter(([, name]) => !shownChoices().some((choice) => choice.column === name))
    .map(({ 0: quoted, 1: name = "", index }) => ({ quoted, index, field: name.replace(/\[(\d+)\]/g, ".$1") }));
}

/** @param {string} message */
export function inPageWords(message) {
  const reworded = fieldsIn(message).reduceRight((text, { quoted, index, field }) => {
    const label = choiceAt(field)?.label;
    const words = FIELDS.get(field) ?? (label ? `“${label}”` : `${quoted} in the request`);
    return text.slice(0, index) + words + text.slice(index + quoted.length);
  }, message);
  return reworded.replace("POST /v1/tables, or hwls tables,", "“Table”");
}

/**
 * Several controls make up a formula, and bad cells are no field at all. There the advice, or else the column that is
 * named, decides.
 * @param {Refusal} refusal
 */
function controlAtFault({ place, message }) {
  const quoted = [...message.matchAll(/(?<!\w)'(.*?)'(?!\w)/g)].map(([, words = ""]) => words);
  const mentioned = [...quoted, ...columnsIn(quoted[0] ?? "")];
  const pointed = place.field && place.field !== "data" ? choicesAt(place.field) : [];
  const named = (pointed.length > 0 ? pointed : shownChoices()).find(
    (choice) => choice.column && (pointed.length > 0 || choice.kind !== "tick") && mentioned.includes(choice.column),
  );
  const advised = fieldsIn(message).flatMap(({ field }) => (field === "formula" ? [] : (choiceAt(field) ?? [])));
  const exact = pointed.length > 0 ? (named ?? choiceAt(place.field ?? "")) : undefined;
  return place.control ?? (exact ?? advised[0] ?? named)?.name;
}

export function clearRefusal() {
  document.querySelector("#refusal")?.remove();
  for (const marked of document.querySelectorAll("[aria-invalid]")) {
    marked.removeAttribute("aria-invalid");
    marked.removeAttribute("aria-describedby");
  }
}

/**
 * @param {Refusal} refusal
 * @param {Element} fallback It is shown after this, if no control is at fault.
 * @param {boolean} takesFocus Not while the user is on the way to another control.
 */
export function showRefusal(refusal, fallback, takesFocus = true) {
  clearRefusal();
  const message = Object.assign(make("p", inPageWords(refusal.message)), { id: "refusal", className: "refusal" });
  message.role = "alert";
  const name = controlAtFault(refusal) ?? "";
  const blamed = controlNamed(name);
  blamed?.closest("details")?.setAttribute("open", "");
  blamed?.setAttribute("aria-invalid", "true");
  blamed?.setAttribute("aria-describedby", message.id);
  (blamed ?? fallback).after(message);
  if (takesFocus) {
    blamed && reveal(name);
    message.scrollIntoView({ block: "nearest" });
  }
}

/**
 * @param {string} message
 * @param {HTMLButtonElement | undefined} fix
 */
export function warningItem(message, fix) {
  const refusal = new Refusal(message);
  const control = fieldsIn(message).length > 0 ? controlAtFault(refusal) : undefined;
  const show = button("Show me where", () => showRefusal(new Refusal(message, { control }), document.body));
  return item(inPageWords(message), ...(fix ? [fix] : []), ...(control ? [show] : []));
}
