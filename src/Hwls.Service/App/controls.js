// Draws the choices as controls, and takes what is entered in them back to the request.

import { find, make } from "./dom.js";
import { Refusal } from "./refusals.js";
import { edit } from "./state.js";

/** @import { Choice } from "./choices.js" */
/** @typedef {HTMLInputElement | HTMLSelectElement} Control */
/** @typedef {{ choice: Choice, control: Control, holder: HTMLLabelElement, form: string }} Drawn */

/** @type {Map<string, Drawn>} */
let drawn = new Map();

export const shownChoices = () => [...drawn.values()].map(({ choice }) => choice);

/** @param {string} name */
export const controlNamed = (name) => drawn.get(name)?.control;

/**
 * A control that stays is not made anew or moved, so it keeps the focus, and text that is being typed.
 * @param {Choice[]} choices
 */
export function showChoices(choices) {
  const before = drawn;
  drawn = new Map(choices.map((choice) => [choice.name, redraw(choice, before.get(choice.name))]));
  for (const [name, { holder }] of before) {
    if (drawn.get(name)?.holder !== holder) {
      holder.remove();
    }
  }
  for (const section of document.querySelectorAll("[data-section]")) {
    const own = [...drawn.values()].filter(
      ({ choice }) => (choice.section ?? "main") === section.getAttribute("data-section"),
    );
    for (const [place, { holder }] of own.entries()) {
      if (section.children[place] !== holder) {
        section.insertBefore(holder, section.children[place] ?? null);
      }
    }
  }
}

/**
 * Text that makes no sense stays in its control, and is returned as a refusal.
 * @returns {Refusal | undefined}
 */
export function takeEntries() {
  let refusal;
  for (const name of [...drawn.keys()]) {
    const each = drawn.get(name);
    if (!each || entryOf(each.control) === each.choice.value) {
      continue;
    }

    try {
      const patch = each.choice.write(entryOf(each.control));
      enter(each.control, each.choice.value);
      edit(patch);
    } catch (error) {
      if (!(error instanceof Refusal)) {
        throw error;
      }
      refusal ??= new Refusal(error.message, { control: name });
    }
  }
  return refusal;
}

export function dropEntries() {
  for (const { control, choice } of drawn.values()) {
    enter(control, choice.value);
  }
}

/** The first choice that stands in the way of a report. */
export function openChoice() {
  const open = shownChoices().find(({ question, isRequired, value }) => question || (isRequired && value === ""));
  const request =
    open?.column === undefined ? (open?.options ? "Choose one here." : "Fill this in.") : "Choose a column here.";
  return open && new Refusal(open.question ?? request, { control: open.name });
}

/** @param {string} name */
export function reveal(name) {
  const control = find(`[name="${CSS.escape(name)}"]`, HTMLElement);
  control.closest("details")?.setAttribute("open", "");
  control.focus();
}

/** @type {(choice: Choice, old: Drawn | undefined) => Drawn} */
function redraw(choice, old) {
  const form = choice.kind ?? (choice.options ? "list" : "text");
  const { control, holder } = old?.form === form ? old : create(choice, form);
  const [words, question] = holder.querySelectorAll("span");
  words?.replaceChildren(choice.label);
  question?.replaceChildren(choice.question ?? "");
  control.ariaRequired = String(choice.isRequired ?? false);
  if (control instanceof HTMLSelectElement) {
    offer(control, choice);
  } else {
    control.placeholder = choice.hint ?? "";
  }
  if (old?.control !== control || old.choice.value !== choice.value) {
    enter(control, choice.value);
  }
  return { choice, control, holder, form };
}

/** @type {(choice: Choice, form: string) => Pick<Drawn, "control" | "holder">} */
function create({ name }, form) {
  const control = make(form === "list" ? "select" : "input");
  Object.assign(control, { name, spellcheck: false, autocapitalize: "off", autocomplete: "off" });
  if (form === "tick") {
    control.setAttribute("type", "checkbox");
  }
  const holder = make("label", make("span"), control, make("span"));
  holder.className = form;
  return { control, holder };
}

/** @type {(list: HTMLSelectElement, choice: Choice) => void} */
function offer(list, { options = [], value }) {
  // A value that the list lacks is shown as it is, and never replaced.
  const all = options.some(([each]) => each === value) ? options : [...options, [value, value]];
  if (list.dataset.options !== JSON.stringify(all)) {
    list.dataset.options = JSON.stringify(all);
    list.replaceChildren(...all.map(([each, words]) => new Option(words, each, false, each === value)));
  }
}

/** @param {Control} control */
function entryOf(control) {
  if (control instanceof HTMLInputElement && control.type === "checkbox") {
    return control.checked ? "yes" : "";
  }
  return control.value;
}

/** @type {(control: Control, value: string) => void} */
function enter(control, value) {
  if (control instanceof HTMLInputElement && control.type === "checkbox") {
    control.checked = value !== "";
  } else {
    control.value = value;
  }
}
