// The third step's controls: which of them a task needs, and the columns that they offer.

import { control, controlsIn, entry, find, isInUse } from "./dom.js";
import { Refusal } from "./refusals.js";

/** @import { Schemas } from "./api.js" */

const form = find("#analysis-form", HTMLFormElement);

/** @type {Map<string, Schemas["ColumnResponse"]>} */
let columns = new Map();

export const chosenTask = () => String(new FormData(form).get("task"));

/** @param {string} name A control's. */
export const chosenColumn = (name) => columns.get(entry(name));

/**
 * A choice stays if its column does.
 * @param {Schemas["ColumnResponse"][]} found
 */
export function offerColumns(found) {
  columns = new Map(found.map((column) => [referenceTo(column, found), column]));
  for (const select of form.querySelectorAll("select")) {
    if (select.dataset.columns !== undefined) {
      const before = select.value;
      const options = [...columns].map(
        ([reference, { name }]) => new Option(reference === name ? name : `${name} (${reference})`, reference),
      );
      select.replaceChildren(new Option(select.dataset.columns, ""), ...options);
      select.value = columns.has(before) ? before : "";
    }
  }
  showTask();
}

/** @param {Record<string, string>} choices By the names of the controls. */
export function choose(choices) {
  form.reset();
  for (const each of controlsIn(form)) {
    if (each instanceof HTMLInputElement && each.type === "radio") {
      each.checked ||= each.value === choices[each.name];
    } else {
      each.value = choices[each.name] ?? each.value;
    }
  }
  showTask();
}

export function showTask() {
  for (const label of form.querySelectorAll("label")) {
    const { tasks, needs, unless } = label.dataset;
    const suitsTask = tasks === undefined || tasks.split(" ").includes(chosenTask());
    const isWanted = (!needs || control(needs).value !== "") && (!unless || control(unless).value === "");
    label.hidden = !(suitsTask && isWanted);
  }
  for (const input of form.querySelectorAll("input")) {
    const values = input.dataset.valuesOf ? chosenColumn(input.dataset.valuesOf)?.values : undefined;
    input.list?.replaceChildren(...(values ?? []).map((value) => new Option(value, value)));
  }
}

export function requireChoices() {
  for (const each of controlsIn(form).filter(isInUse)) {
    if (each.required && each.value.trim() === "") {
      throw new Refusal(each instanceof HTMLSelectElement ? "Choose a column here." : "Fill this in.", each);
    }
    if (each.validity.badInput) {
      throw new Refusal("Write a whole number here.", each);
    }
  }
}

/**
 * Its name, or its letter where the name is repeated, was cut short, or could not be put in backticks.
 * @param {Schemas["ColumnResponse"]} column
 * @param {Schemas["ColumnResponse"][]} all
 */
function referenceTo({ name, letter }, all) {
  const isUsable = all.filter((other) => other.name === name).length === 1 && !/\\|\.\.\.$/.test(name);
  return isUsable || letter === null ? name : `$${letter}`;
}
