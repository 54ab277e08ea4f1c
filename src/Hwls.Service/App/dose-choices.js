// The dose or known amount, and all in a request that is written in terms of it.

import { column, columnNamed, has, number, numberIn, numbersIn, several } from "./choices.js";
import { asText, at, joined, listAt, namesAt, removing, setting, textAt, textsAt } from "./fields.js";
import { formulaOf, isSameExpression, nameOf, termOf } from "./formula.js";

/** @import { Choice, View } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @import { Parts } from "./formula.js" */

/** @type {Record<string, { words: string, parameters: string[] }>} */
const CURVES = {
  line: { words: "straight line", parameters: [] },
  quadratic: { words: "quadratic", parameters: [] },
  log: { words: "line in the amount's logarithm, as for qPCR", parameters: [] },
  logistic4: { words: "four-parameter logistic, as for an ELISA", parameters: ["bottom", "top", "ec50", "slope"] },
  logistic5: { words: "five-parameter logistic", parameters: ["bottom", "top"] },
  saturation: { words: "saturation", parameters: ["top", "half"] },
  decay: { words: "decay", parameters: ["initial", "plateau", "rate"] },
};

/** @param {Parts} parts */
const doseOf = ({ terms }) => terms[0]?.column ?? "";

/** @param {Parts} parts */
export const noAmount = (parts) => `is.na(${nameOf(doseOf(parts))})`;

/** @type {(parts: Parts) => Record<string, string>} */
const weightsOf = ({ terms }) => ({ equal: "", x: `1/${termOf(terms[0])}`, x2: `1/${termOf(terms[0])}^2` });

/** @type {(view: View, parts: Parts) => string | undefined} */
const weighting = ({ request }, parts) =>
  Object.entries(weightsOf(parts)).find(([, weights]) => isSameExpression(weights, textAt(request, "weights")))?.[0];

/**
 * The column that the user chose. Amounts that are typed for its labels make another, which the formula has.
 * @type {(view: View, parts: Parts) => string}
 */
const sourceOf = ({ request }, parts) => textAt(request, ["table", "lookup", doseOf(parts), "from"]) || doseOf(parts);

/**
 * @param {View} view
 * @param {Parts} parts
 * @param {{ source: string, amounts?: string, readsUnknowns: boolean }} dose
 */
export function withDose(view, parts, { source, amounts, readsUnknowns }) {
  const { request } = view;
  const [old, name] = [doseOf(parts), amounts === "typed" ? `Amount of ${source}` : source];
  const next = { ...parts, terms: [{ column: name, within: amounts === "number" ? "number" : "" }] };
  const condition = textAt(request, "calibrate.where");
  const hasGaps = amounts === "typed" || Boolean(columnNamed(view, source)?.missing);
  const isFilled = textsAt(request, "table.fillDown").includes(source);
  const isOpen = readsUnknowns && (condition === "" || isSameExpression(condition, noAmount(parts)));
  const weights = weighting(view, parts);
  return joined(
    { formula: formulaOf(next) },
    removing([
      ["table", "lookup", old],
      ["predict", "data", old],
    ]),
    setting(["table", "lookup", name], amounts === "typed" ? { from: source, values: {} } : null),
    setting(["predict", "data", name], at(request, ["predict", "data", old])),
    weights ? setting("weights", weightsOf(next)[weights]) : {},
    isOpen ? unknownsWhere(hasGaps && !isFilled ? noAmount(next) : "") : {},
  );
}

/** @param {string} condition */
export const unknownsWhere = (condition) =>
  condition
    ? setting("calibrate.where", condition)
    : removing(["calibrate.where", "calibrate.id", "calibrate.dilution"]);

/** @type {(view: View, parts: Parts, shapes: string[], readsUnknowns: boolean) => Choice[]} */
export function doseChoices(view, parts, shapes, readsUnknowns) {
  const source = sourceOf(view, parts);
  const found = columnNamed(view, source);
  const amounts = source === doseOf(parts) ? (parts.terms[0]?.within ?? "") : "typed";
  const dose = column(view, {
    name: "dose",
    label: "The dose, or known amount",
    field: "formula",
    covers: ["calibrate.solveFor"],
    isRequired: true,
    value: source,
    write: (picked) => withDose(view, parts, { source: picked, readsUnknowns }),
  });
  const inLabels = {
    name: "amounts",
    label: "Its amounts are",
    field: "table.lookup",
    isRequired: found?.kind === "text",
    value: amounts,
    options: [
      ["", found?.kind === "text" ? "choose one" : "plain numbers"],
      ["number", "the number in each label, as in 5%"],
      ["typed", "typed for each label, as for STD3"],
    ],
    write: (/** @type {string} */ picked) => withDose(view, parts, { source, amounts: picked, readsUnknowns }),
  };
  const shape = {
    name: "shape",
    label: "The curve",
    field: "formula",
    value: parts.shape,
    options: shapes.map((each) => [each, CURVES[each]?.words ?? each]),
    write: (/** @type {string} */ picked) => {
      const foreign = namesAt(view.request, "bounds").filter((name) => !CURVES[picked]?.parameters.includes(name));
      return joined(
        { formula: formulaOf({ ...parts, shape: picked }) },
        removing(foreign.map((name) => ["bounds", name])),
      );
    },
  };
  return [
    dose,
    ...(amounts || found?.kind === "text" || found?.stray ? [inLabels] : []),
    ...(amounts === "typed" ? typedAmounts(view, doseOf(parts), found?.labels ?? []) : []),
    ...(found?.missing ||
    isSameExpression(textAt(view.request, "calibrate.where"), noAmount(parts)) ||
    textsAt(view.request, "table.fillDown").includes(source)
      ? [gapsChoice(view, parts, readsUnknowns)]
      : []),
    shape,
    ...weightsChoice(view, parts),
    ...boundsChoices(view, CURVES[parts.shape]?.parameters ?? []),
  ];
}

/** @type {(view: View, parts: Parts) => Choice} */
export function predictChoice(view, parts) {
  const path = ["predict", "data", doseOf(parts)];
  return several(view, {
    name: "predict",
    label: "Predict at these doses, with ; between",
    field: path.join("."),
    hint: "5; 20",
    value: textsAt(view.request, path).join("; "),
    write: (value) => setting(path, numbersIn(value)),
  });
}

/** @type {(view: View, made: string, labels: string[]) => Choice[]} */
function typedAmounts(view, made, labels) {
  const values = ["table", "lookup", made, "values"];
  const typed = namesAt(view.request, values);
  const inOrder = [...new Set([...labels, ...typed])].sort(new Intl.Collator("en", { numeric: true }).compare);
  return inOrder.map((each, place) =>
    number(view, {
      name: `amount-${each}`,
      label: each,
      field: "table.lookup",
      section: "amounts",
      isRequired: place === 0 && typed.length === 0,
      value: textAt(view.request, [...values, each]),
      write: (value) => setting([...values, each], numberIn(value)),
    }),
  );
}

/** @type {(view: View, parts: Parts, readsUnknowns: boolean) => Choice} */
function gapsChoice(view, parts, readsUnknowns) {
  const source = sourceOf(view, parts);
  const filled = textsAt(view.request, "table.fillDown");
  const areUnknowns = isSameExpression(textAt(view.request, "calibrate.where"), noAmount(parts));
  const isMarked = has(view, "calibrate.where") && !areUnknowns;
  return {
    name: "gaps",
    label: "A row with no amount",
    field: areUnknowns ? "calibrate.where" : "table.fillDown",
    value: filled.includes(source) ? "above" : areUnknowns ? "unknown" : "",
    options: [
      ["", isMarked ? "is left out, unless it is marked" : "is left out"],
      ...(readsUnknowns && !isMarked ? [["unknown", "is an unknown"]] : []),
      ["above", "is a replicate of the row above"],
    ],
    write: (picked) =>
      joined(
        setting("table.fillDown", [
          ...filled.filter((each) => each !== source),
          ...(picked === "above" ? [source] : []),
        ]),
        isMarked ? {} : unknownsWhere(picked === "unknown" ? noAmount(parts) : ""),
      ),
  };
}

/**
 * None if the request has weights or a method that these words would not describe.
 * @type {(view: View, parts: Parts) => Choice[]}
 */
function weightsChoice(view, parts) {
  const method = `${textAt(view.request, "estimator.method")} ${textAt(view.request, "covariance")}`;
  const weights = weighting(view, parts);
  const isFound = method === "auto " && weights === "equal";
  if (!weights || !(isFound || method === "ols model")) {
    return [];
  }

  const write = (/** @type {string} */ picked) =>
    joined(
      setting("weights", weightsOf(parts)[picked]),
      setting("estimator.method", picked ? "ols" : "auto"),
      setting("covariance", picked && "model"),
    );
  const options = [
    ["", "found from the data"],
    ["equal", "equal, by least squares"],
    ["x", "1/x, by least squares"],
    ["x2", "1/x², by least squares"],
  ];
  const covers = ["estimator.method", "covariance"];
  return [
    { name: "weights", label: "Weights", field: "weights", covers, value: isFound ? "" : weights, options, write },
  ];
}

/** @type {(view: View, parameters: string[]) => Choice[]} */
const boundsChoices = (view, parameters) =>
  parameters.flatMap((parameter) => {
    const field = `bounds.${parameter}`;
    const [lower = null, upper = null] = listAt(view.request, field);
    return ["least", "most"].map((end, place) => ({
      name: `${parameter}-${end}`,
      label: `The curve's ${parameter} is at ${end}`,
      field,
      section: "more",
      value: asText([lower, upper][place]),
      write: (/** @type {string} */ value) => {
        const ends = [lower, upper].with(place, numberIn(value));
        return setting(field, ends.every((each) => each === null) ? null : ends);
      },
    }));
  });
