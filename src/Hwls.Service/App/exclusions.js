// Rows that the user leaves out, each with a reason that the report records.

import { button, find, item } from "./dom.js";
import { at, listAt, setting, textAt } from "./fields.js";
import { edit, state } from "./state.js";

const dialog = find("#exclude-dialog", HTMLDialogElement);
const row = find("#exclude-row", HTMLInputElement);
const reason = find("#exclude-reason", HTMLInputElement);

const excluded = () => listAt(state.request, "exclude");

/** @param {unknown} exclusion */
const nameOf = (exclusion) => `${textAt(exclusion, "row")} ${textAt(exclusion, "part")}`.trim();

/** @type {(() => void) | undefined} */
let afterwards;

find("#exclude", HTMLElement).addEventListener("click", () => askToExclude(""));
find("#exclude-dialog form", HTMLElement).addEventListener("submit", (event) => {
  if (event instanceof SubmitEvent && event.submitter?.getAttribute("value") === "exclude") {
    const [, number, part] = row.value.trim().match(/^(\d+)\s*(.*)$/) ?? [];
    const exclusion = { row: Number(number), ...(part && { part }), reason: reason.value.trim() };
    edit({ exclude: [...excluded().filter((other) => nameOf(other) !== nameOf(exclusion)), exclusion] });
    afterwards?.();
  }
});

/** @type {(number: number, part: string) => boolean} */
export const isExcluded = (number, part) =>
  excluded().some((each) => at(each, "row") === number && ["", part].includes(textAt(each, "part")));

/**
 * @param {string} name The row's number, and then its well or replicate if it has several.
 * @param {() => void} [onExcluded]
 */
export function askToExclude(name, onExcluded) {
  afterwards = onExcluded;
  row.value = name.trim();
  reason.value = "";
  dialog.showModal();
  (name === "" ? row : reason).focus();
}

export const exclusionItems = () =>
  excluded().map((each, place) =>
    item(
      `Row ${nameOf(each)} is left out: ${textAt(each, "reason")}.`,
      button("Put it back", () => edit(setting("exclude", excluded().toSpliced(place, 1)))),
    ),
  );
