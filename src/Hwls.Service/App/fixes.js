// What is in force beside the controls: fixes, and whatever else of the request no control shows.

import { button, item } from "./dom.js";
import { at, isSame, leavesOf, overlap, patched, setting, textAt } from "./fields.js";
import { warningItem } from "./messages.js";
import { applyFix, edit, state, undoFix } from "./state.js";
import { givenBy } from "./tasks.js";

/** @import { Choice } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @typedef {{ message: string, fix?: Fields | null }} Warning */

const LONGEST_VALUE = 200;

/**
 * @param {Warning} warning
 * @param {(request: Fields) => Choice[]} choicesOf
 * @param {() => void} [afterwards]
 */
export function warningWithFix({ message, fix }, choicesOf, afterwards) {
  if (!fix) {
    return warningItem(message, undefined);
  }

  const label = describe(fix, choicesOf);
  const apply = () => {
    applyFix(fix, label);
    afterwards?.();
  };
  return warningItem(message, button(`Fix it: ${label}`, apply));
}

/** @param {() => void} afterwards */
export const fixItems = (afterwards) =>
  state.fixes.map(({ label }, place) => {
    const undo = () => {
      undoFix(place);
      afterwards();
    };
    return item(`In force: ${label}.`, button("Undo", undo));
  });

/** @param {Choice[]} choices */
export function unshownItems(choices) {
  const { request, task, fixes } = state;
  const given = givenBy(task);
  const ofFixes = fixes.flatMap((fix) => leavesOf(fix.reverse));
  return leavesOf(request)
    .filter((path) => !isShown(path, choices) && !isSame(at(request, path), at(given, path)))
    .filter((path) => at(request, path) !== undefined && !ofFixes.some((other) => overlap(path, other)))
    .map((path) => {
      const remove = button("Remove", () => edit(setting(path, at(given, path))));
      return item(
        `Also in the request: ${path.join(".")} is ${textAt(request, path).slice(0, LONGEST_VALUE)}.`,
        remove,
      );
    });
}

/** @type {(path: string[], choices: Choice[]) => boolean} */
const isShown = (path, choices) =>
  ["exclude", "data", "groups", ...choices.flatMap((choice) => [choice.field, ...(choice.covers ?? [])])].some(
    (field) => overlap(field, path.join(".")),
  );

/**
 * By the controls that it changes.
 * @type {(fix: Fields, choicesOf: (request: Fields) => Choice[]) => string}
 */
function describe(fix, choicesOf) {
  const before = choicesOf(state.request);
  const after = choicesOf(patched(state.request, fix));
  const changed = after.filter(({ name, value }) => value !== (before.find((old) => old.name === name)?.value ?? ""));
  const shown = changed.map(({ label, value, options, kind }) =>
    kind === "tick"
      ? `${value ? "tick" : "untick"} “${label}”`
      : `set “${label}” to ${options?.find(([each]) => each === value)?.[1] ?? (value || "nothing")}`,
  );
  const unshown = leavesOf(fix)
    .filter((path) => !isShown(path, changed))
    .map((path) =>
      at(fix, path) === undefined ? `drop ${path.at(-1)}` : `set ${path.at(-1)} to ${textAt(fix, path)}`,
    );
  return [...shown, ...unshown].join(", ");
}
