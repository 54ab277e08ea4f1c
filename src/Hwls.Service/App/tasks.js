// The questions that a user may ask, and the choices that each needs.

import { assayChoices } from "./assay-choices.js";
import { column, columnList, columnNamed, has, label, number, numberIn, plain, several } from "./choices.js";
import { doseChoices, predictChoice, withDose } from "./dose-choices.js";
import { at, isSame, joined, namesAt, only, patched, removing, setting, textAt, textsAt } from "./fields.js";
import { formulaOf, isComplete, partsOf } from "./formula.js";
import { BLANK, change, edit, lastState, state } from "./state.js";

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
      label: "Check the errors by so many resamples",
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
    (name !== "compare" || (textsAt(request, "means.of").length <= 1 && isSame(compared, parts && columnsOf(parts)))) &&
    (name === "compare" || !parts?.terms.some((term) => term.within === "factor"));
  return isShown ? parts : undefined;
}

/** @param {Parts} parts */
const columnsOf = ({ terms }) => terms.flatMap((term) => term.column || []);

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

/** @type {(view: View, parts: Parts) => Choice[]} */
function comparisonChoices(view, parts) {
  const factors = columnsOf(parts);
  const [first = ""] = factors;
  const sketch = {
    name: "factor",
    label: "The groups to compare",
    field: "formula",
    covers: ["means.of", "means.by"],
    isRequired: true,
  };
  const chosen = columnList(view, sketch, factors, "Within each", (picked) => {
    const terms = picked.map((each) => ({
      column: each,
      within: columnNamed(view, each)?.kind === "text" ? "" : "factor",
    }));
    const gone = namesAt(view.request, "references").filter((name) => !picked.includes(name));
    return joined(
      { formula: formulaOf({ ...parts, terms }) },
      setting("means.of", picked.slice(0, 1)),
      setting("means.by", picked.slice(1)),
      removing(gone.map((name) => ["references", name])),
    );
  });
  const options = [
    ["pairs", "all pairs"],
    ["control", "each with a control"],
  ];
  const control = {
    name: "reference",
    label: "The control",
    field: `references.${first}`,
    isRequired: true,
    value: textAt(view.request, ["references", first]),
    write: (/** @type {string} */ picked) => setting(["references", first], picked),
  };
  return [
    ...chosen,
    plain(view, { name: "compare", label: "Compare", field: "means.compare", options }),
    ...(first && textAt(view.request, "means.compare") === "control" ? [label(view, control, first)] : []),
  ];
}

/** @type {(view: View, parts: Parts) => Choice[]} */
function groupingChoices(view, parts) {
  const groupings = columnsOf(parts);
  const sketch = {
    name: "grouping",
    label: "Readings vary between: the widest grouping, such as site",
    field: "formula",
    isRequired: true,
  };
  const chosen = columnList(view, sketch, groupings, "And between: the next, such as day", (picked) => {
    const terms = picked.map((each) => ({ column: each, within: "" }));
    return { formula: formulaOf({ ...parts, terms, shape: terms.length > 1 ? parts.shape : "nested" }) };
  });
  const layout = {
    name: "layout",
    label: "These groupings are",
    field: "formula",
    value: parts.shape,
    options: [
      ["nested", "each inside the one before"],
      ["crossed", "crossed, as parts and operators are"],
      ["interacting", "crossed, and each combination differs"],
    ],
    write: (/** @type {string} */ shape) => ({ formula: formulaOf({ ...parts, shape }) }),
  };
  return groupings.length > 1 ? [...chosen, layout] : chosen;
}

/** @type {(view: View) => Choice[]} */
const summaryChoices = (view) => [
  column(view, {
    name: "sd",
    label: "If rows are means: their standard deviation",
    field: "summary.sd",
    hint: "rows are not means",
    write: (sd) => (sd ? { summary: { sd }, standardErrors: null } : { summary: null }),
  }),
  ...(has(view, "summary")
    ? [column(view, { name: "size", label: "And their number of readings", field: "summary.size", isRequired: true })]
    : []),
];

/** @type {(view: View) => Choice[]} */
const potencyChoices = (view) => [
  column(view, { name: "lots", label: "The lots or preparations", field: "potency.of", isRequired: true }),
  label(
    view,
    { name: "reference", label: "The reference", field: "potency.reference", isRequired: true },
    textAt(view.request, "potency.of"),
  ),
  ...["slope", "range"].map((ratio) =>
    several(view, {
      name: `${ratio}-margins`,
      label: `Parallel means a ratio of ${ratio}s within`,
      field: `potency.margins.${ratio}`,
      section: "more",
      hint: "0.8; 1.25",
    }),
  ),
];
