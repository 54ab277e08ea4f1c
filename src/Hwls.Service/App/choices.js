// A choice is what one control shows of the request, and the patch that a new value makes of it.

import { at, setting, textAt, textsAt } from "./fields.js";
import { Refusal } from "./refusals.js";

/** @import { Schemas } from "./api.js" */
/** @import { Fields } from "./fields.js" */

/**
 * @typedef {object} Choice
 * @property {string} name
 * @property {string} label
 * @property {string} field Where it stands in the request.
 * @property {string} value
 * @property {(value: string) => Fields} write It refuses a value that makes no sense.
 * @property {string[]} [covers] Further fields that it stands for.
 * @property {string} [section]
 * @property {string[][]} [options] Each a value and its words. Without them the control takes text.
 * @property {"tick"} [kind]
 * @property {string} [hint]
 * @property {boolean} [isRequired]
 * @property {string} [column] The one that is chosen.
 * @property {string} [question] What must be settled before a report is made.
 */

/** @typedef {Partial<Choice> & Pick<Choice, "name" | "label" | "field">} Sketch */
/** @typedef {Schemas["ColumnResponse"] & { reference: string }} Column */

/**
 * @typedef {object} View What the choices are made from.
 * @property {Fields} request
 * @property {Column[]} columns
 * @property {boolean} isRead Whether those are all the columns that the request has to choose from.
 */

const MOST_LABELS = 200;

/** @type {(view: View, sketch: Sketch) => Choice} */
export const plain = ({ request }, sketch) => ({
  value: textAt(request, sketch.field),
  write: (value) => setting(sketch.field, value.trim()),
  ...sketch,
});

/** @type {(view: View, sketch: Sketch) => Choice} */
export const number = (view, sketch) =>
  plain(view, { write: (value) => setting(sketch.field, numberIn(value)), ...sketch });

/**
 * @type {(view: View, sketch: Sketch, read?: (text: string) => unknown[]) => Choice}
 */
export const several = (view, sketch, read = numbersIn) => ({
  value: textsAt(view.request, sketch.field).join("; "),
  write: (value) => setting(sketch.field, read(value)),
  ...sketch,
});

/**
 * The hint names the option of no column. One that the table lacks stays chosen, with a question.
 * @type {(view: View, sketch: Sketch) => Choice}
 */
export function column(view, sketch) {
  const asked = sketch.value ?? textAt(view.request, sketch.field);
  const found = columnNamed(view, asked);
  const options = view.columns.map(({ name, reference }) => [
    reference,
    reference === name ? name : `${name} (${reference})`,
  ]);
  return {
    write: (value) => setting(sketch.field, value),
    ...sketch,
    value: found?.reference ?? asked,
    options: [["", sketch.hint ?? (sketch.isRequired ? "choose a column" : "none")], ...options],
    column: found?.name ?? asked,
    question: asked && !found && view.isRead ? `This table has no column '${asked}'. What takes its place?` : undefined,
  };
}

/**
 * A control for each column of a list, and an empty one for the next.
 * @type {(view: View, sketch: Sketch, chosen: string[], next: string, write: (chosen: string[]) => Fields) => Choice[]}
 */
export const columnList = (view, sketch, chosen, next, write) =>
  [...chosen, ""].map((value, place) =>
    column(view, {
      ...sketch,
      ...(place > 0 && { name: `${sketch.name}-${place + 1}`, label: next, isRequired: false, hint: "none" }),
      value,
      write: (picked) => write([...new Set([...chosen, ""].with(place, picked))].filter(Boolean)),
    }),
  );

/**
 * One of a column's labels: from a list, if all are known.
 * @type {(view: View, sketch: Sketch, of: string) => Choice}
 */
export function label(view, sketch, of) {
  const labels = columnNamed(view, of)?.labels ?? [];
  const options = [["", sketch.hint ?? "choose one"], ...labels.map((each) => [each, each])];
  return plain(view, { ...sketch, options: labels.length > 0 && labels.length < MOST_LABELS ? options : undefined });
}

/** @type {(view: View, field: string) => boolean} */
export const has = ({ request }, field) => at(request, field) !== undefined;

/**
 * As the service finds it: by name, by letter, or whatever the case and spacing.
 * @type {(view: Pick<View, "columns">, asked: string) => Column | undefined}
 */
export function columnNamed({ columns }, asked) {
  const alike = columns.filter(({ name }) => isAlike(name, asked));
  const exact = columns.find(({ reference, letter }) => reference === asked || `$${letter}` === asked);
  return exact ?? (alike.length === 1 ? alike[0] : undefined);
}

/** @type {(one: string, other: string) => boolean} */
export function isAlike(one, other) {
  const [first, second] = [one, other].map((name) => name.normalize("NFKC").replace(/\s+/g, " ").trim().toLowerCase());
  return first === second;
}

/** @param {string} text */
export const itemsIn = (text) => text.split(";").flatMap((item) => item.trim() || []);

/** @param {string} text */
export const numbersIn = (text) => itemsIn(text).map(numberIn);

/**
 * A comma could be a decimal mark, a thousands mark or a separator, so it is refused.
 * @param {string} text
 */
export function numberIn(text) {
  if (!Number.isFinite(Number(text))) {
    throw new Refusal(`'${text}' is not a number. Write a decimal point, and ; between numbers.`);
  }
  return text.trim() === "" ? null : Number(text);
}
