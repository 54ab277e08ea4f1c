// The questions that a user may ask, and the choices that each needs.

import { assayChoices } from "./assay-choices.js";
import { column, columnList, has, number, numberIn, plain } from "./choices.js";
import { doseChoices, predictChoice, withDose } from "./dose-choices.js";
import { at, isSame, joined, only, patched, removing, setting, textAt, textsAt } from "./fields.js";
import { chosenIn, formulaOf, isComplete, partsOf } from "./formula.js";
import { BLANK, change, edit, lastState, state } from "./state.js";
import { comparisonChoices, groupingChoices, potencyChoices, summaryChoices } from "./study-choices.js";

/** @import { Choice, View } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @import { Parts } from "./formula.js" */

/**
 * @typedef {object} Task
 * @property {string[]} shapes Those of its formulas. The first is the usual one.
 * @property {Fields} start
 * @property {(view: View, parts: Parts) => Choice[]} model The choices that make up the formula, beside the response.
 * @property {(view: View, parts: Parts | undefined) => Choice[]} rest
 */

const CURVES = ["line", "quadratic", "log", "logistic4", "logistic5", "saturation", "decay"];
const POTENCY_CURVES = ["logistic4", "logistic5", "log", "saturation", "decay"];
const ASSAY_FIELDS = ["calibrate", "controls", "acceptance", "detection"];

// What one question means by these, another does not.
const OWN_FIELDS = [
  ...[
    "formula",
    "means",
    "references",
    "summary",
    "standardErrors",
    "effectsMethod",
    "predict",
    "potency",
    "precision",
  ],
  ...["include", "bounds", "weights", "covariance", "estimator", "curveEffects", "vary", "start", "targets", "tests"],
  ...ASSAY_FIELDS,
];

/** @type {Record<string, Task>} */
const TASKS = {
  compare: {
    shapes: ["groups"],
    start: { means: { compare: "pairs" } },
    model: comparisonChoices,
    rest: (view) => [groupChoice(view, "Day or batch")],
  },
  combine: {
    shapes: ["level"],
    start: {},
    model: () => [],
    rest: (view) => [
      groupChoice(view, "The laboratory, day or other group", true),
      ...summaryChoices(view),
      ...(has(view, "summary")
        ? []
        : [
            column(view, {
              name: "standardErrors",
              label: "Or if rows are results: their standard error",
              field: "standardErrors",
            }),
          ]),
    ],
  },
  line: {
    shapes: CURVES,
    start: {},
    model: (view, parts) => [...doseChoices(view, parts, CURVES, false), predictChoice(view, parts)],
    rest: (view) => [groupChoice(view, "Day or batch")],
  },
  calibrate: {
    shapes: CURVES,
    start: { include: ["standards"] },
    model: (view, parts) => [partChoice(view, parts, "standard"), ...doseChoices(view, parts, CURVES, true)],
    rest: (view, parts) => [groupChoice(view, "Plate or day"), ...assayChoices(view, parts)],
  },
  potency: {
    shapes: POTENCY_CURVES,
    start: {},
    model: (view, parts) => doseChoices(view, parts, POTENCY_CURVES, false),
    rest: (view) => [...potencyChoices(view), groupChoice(view, "Plate or day")],
  },
  precision: {
    shapes: ["nested", "crossed", "interacting"],
    start: { precision: {}, group: null },
    model: groupingChoices,
    rest: () => [],
  },
  agree: {
    shapes: ["level"],
    start: { precision: {} },
    model: () => [],
    rest: (view) => [groupChoice(view, "The laboratory", true), ...summaryChoices(view)],
  },
  formula: {
    shapes: [],
    start: {},
    model: () => [],
    rest: (view) => [
      groupChoice(view, "Day or batch"),
      ...(ASSAY_FIELDS.some((field) => has(view, field)) ? assayChoices(view, undefined) : []),
      ...(has(view, "potency") ? potencyChoices(view) : []),
    ],
  },
};

/**
 * A formula that the controls cannot show is shown as it is.
 * @type {(view: View, name: string) => Choice[]}
 */
export function taskChoices(view, name) {
  const task = TASKS[name];
  const parts = partsFor(view.request, name);
  const hint = "log(signal) ~ dose * `sample type`";
  return [
    ...(task && parts
      ? [partChoice(view, parts, "response"), ...task.model(view, parts)]
      : [plain(view, { name: "formula", label: "Formula", field: "formula", hint, isRequired: true })]),
    ...(task?.rest(view, parts) ?? []),
    ...columnList(
      view,
      { name: "by", label: "Separately for each", field: "by", hint: "no: one fit" },
      textsAt(view.request, "by"),
      "And for each",
      (by) => setting("by", by),
    ),
    plain(view, { name: "title", label: "The report's title", field: "title", section: "more" }),
    number(view, {
      name: "level",
      label: "Confidence",
      field: "level",
      section: "more",
      options: [
        ["0.9", "90%"],
        ["", "95%"],
        ["0.99", "99%"],
      ],
    }),
    number(view, {
      name: "replicates",
      label: "Check the standard errors by so many resamples",
      field: "bootstrap.replicates",
      covers: ["bootstrap.seed"],
      section: "more",
      hint: "2000 is usual",
      write: (value) => ({
        bootstrap: numberIn(value)
          ? { replicates: numberIn(value), seed: at(view.request, "bootstrap.seed") ?? 1 }
          : null,
      }),
    }),
  ];
}

/**
 * What the task itself puts into a request, which needs no control.
 * @param {string} name
 */
export const givenBy = (name) => patched(BLANK.request, TASKS[name]?.start ?? {});

/**
 * The task that shows a request best.
 * @param {Fields} request
 */
export function taskOf(request) {
  const asks = (/** @type {string} */ field) => at(request, field) !== undefined;
  const candidates = [
    ASSAY_FIELDS.some(asks) && "calibrate",
    asks("potency") && "potency",
    asks("means") && "compare",
    asks("precision") && (partsFor(request, "agree") ? "agree" : "precision"),
    partsFor(request, "line") && "line",
    partsFor(request, "combine") && asks("group") && "combine",
  ];
  return candidates.find(Boolean) || "formula";
}

/**
 * The columns go along. A task that was set up for these data before comes back as it was left.
 * @type {(view: View, task: string) => void}
 */
export function chooseTask(view, task) {
  const { shapes = [], start = {} } = TASKS[task] ?? {};
  const formula = textAt(view.request, "formula");
  const earlier = lastState((each) => each.task === task && isComplete(textAt(each.request, "formula")));
  if (!earlier && task === "formula") {
    edit(isComplete(formula) ? {} : joined(removing(OWN_FIELDS), BLANK.request), { task });
    return;
  }

  const bare = patched(view.request, removing(OWN_FIELDS));
  const old = partsFor(view.request, state.task);
  const dose = CURVES.includes(old?.shape ?? "") ? old?.terms[0] : undefined;
  const parts = { response: old?.response ?? "", standard: "", shape: shapes[0] ?? "", terms: [] };
  const model =
    dose && CURVES.includes(parts.shape)
      ? withDose({ ...view, request: bare }, parts, {
          source: dose.column,
          amounts: dose.within,
          readsUnknowns: task === "calibrate",
        })
      : { formula: formulaOf(parts) };
  const own = earlier
    ? joined({ group: null }, only(earlier.request, [...OWN_FIELDS, "group"]))
    : joined(BLANK.request, start, only(model, ["formula", "calibrate.where"]));
  const request = patched(bare, own);
  change({ request, task, fixes: state.fixes.filter((fix) => !OWN_FIELDS.some((field) => field in fix.reverse)) });
}

/** @type {(request: Fields, name: string) => Parts | undefined} */
function partsFor(request, name) {
  const parts = partsOf(textAt(request, "formula"), TASKS[name]?.shapes ?? []);
  const compared = [...textsAt(request, "means.of"), ...textsAt(request, "means.by")];
  const isShown =
    (name === "calibrate" || !parts?.standard) &&
    (name !== "compare" || (textsAt(request, "means.of").length <= 1 && isSame(compared, parts && chosenIn(parts)))) &&
    (name === "compare" || !parts?.terms.some((term) => term.within === "factor"));
  return isShown ? parts : undefined;
}

/** @type {(view: View, parts: Parts, name: "response" | "standard") => Choice} */
const partChoice = (view, parts, name) =>
  column(view, {
    name,
    label: name === "response" ? "What was measured" : "Divide by an internal standard",
    field: "formula",
    isRequired: name === "response",
    value: parts[name],
    write: (picked) => ({ formula: formulaOf({ ...parts, [name]: picked }) }),
  });

/** @type {(view: View, words: string, isRequired?: boolean) => Choice} */
const groupChoice = (view, words, isRequired) =>
  column(view, { name: "group", label: words, field: "group", isRequired });
