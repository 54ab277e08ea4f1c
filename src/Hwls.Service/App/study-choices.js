// The choices of comparisons, precision studies, laboratories' results and potency.

import { column, columnList, columnNamed, has, label, plain, several } from "./choices.js";
import { joined, namesAt, removing, setting, textAt } from "./fields.js";
import { chosenIn, formulaOf } from "./formula.js";

/** @import { Choice, View } from "./choices.js" */
/** @import { Parts } from "./formula.js" */

/** @type {(view: View, parts: Parts) => Choice[]} */
export function comparisonChoices(view, parts) {
  const factors = chosenIn(parts);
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
export function groupingChoices(view, parts) {
  const groupings = chosenIn(parts);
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
export const summaryChoices = (view) => [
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
export const potencyChoices = (view) => [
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
