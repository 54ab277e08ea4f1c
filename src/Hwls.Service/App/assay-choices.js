// An assay run: its unknowns, its controls, and the rules that release it.

import { column, has, label, numberIn, numbersIn, plain } from "./choices.js";
import { noAmount, unknownsWhere } from "./dose-choices.js";
import { at, isFields, isSame, listAt, namesAt, patched, setting, textAt, textsAt } from "./fields.js";
import { columnsIn, isSameExpression, nameOf, tokensOf } from "./formula.js";
import { Refusal } from "./refusals.js";

/** @import { Choice, View } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @import { Parts } from "./formula.js" */

const RULES = [
  ["0.15 0.2", "standards within 15%, and 20% at the lowest"],
  ["0.2 0.25", "standards within 20%, and 25% at the lowest"],
  ["chromatography", "ICH M10 for chromatography"],
  ["ligand-binding", "ICH M10 for ligand binding"],
];

/** @type {(view: View, parts: Parts | undefined) => Choice[]} */
export function assayChoices(view, parts) {
  const haveNoAmount =
    parts !== undefined && isSameExpression(textAt(view.request, "calibrate.where"), noAmount(parts));
  const named = [
    column(view, { name: "id", label: "Sample names", field: "calibrate.id" }),
    column(view, { name: "dilution", label: "Dilution factors", field: "calibrate.dilution" }),
  ];
  const solveFor = column(view, { name: "solveFor", label: "The amount to find", field: "calibrate.solveFor" });
  return [
    ...(parts ? [] : [solveFor]),
    ...markChoices(view, "role", "Unknowns", "calibrate.where", haveNoAmount),
    ...(has(view, "calibrate.where") ? named : []),
    ...markChoices(view, "controls", "Controls", "controls.where"),
    rulesChoice(view),
    ...(has(view, "acceptance.rules") ? markChoices(view, "anchors", "Anchors", "acceptance.anchors") : []),
    {
      name: "detection",
      label: "Limits of detection and quantification",
      field: "detection",
      value: has(view, "detection") ? "yes" : "",
      options: [
        ["", "leave them out"],
        ["yes", "work them out"],
      ],
      write: (value) => ({ detection: value ? {} : null }),
    },
    ...[...listAt(view.request, "calibrate.samples"), {}].flatMap((_, place) => typedUnknown(view, parts, place)),
  ];
}

/**
 * Rows that have one label in a column. Any other condition is shown as it is.
 * @type {(view: View, name: string, rows: string, field: string, isUnmarked?: boolean) => Choice[]}
 */
function markChoices(view, name, rows, field, isUnmarked = false) {
  const condition = isUnmarked ? "" : textAt(view.request, field);
  const [marking = ""] = columnsIn(condition);
  const mark = tokensOf(condition)[3]?.slice(1, -1) ?? "";
  if (
    condition !== "" &&
    !["'", '"'].some((quote) => isSameExpression(condition, `${nameOf(marking)} == ${quote}${mark}${quote}`))
  ) {
    return [plain(view, { name, label: `${rows} are the rows where`, field })];
  }

  /** @type {(picked: string, words: string) => Fields} */
  const write = (picked, words) => {
    const next = picked && `${nameOf(picked)} == ${quoted(words)}`;
    return field === "calibrate.where" ? unknownsWhere(next) : setting(field, next);
  };
  const marked = column(view, {
    name,
    label: `${rows} are marked in column`,
    field,
    value: marking,
    write: (picked) => write(picked, mark),
  });
  const sketch = { name: `${name}Label`, label: `${rows}' label there`, field, isRequired: true, value: mark };
  return marking ? [marked, label(view, { ...sketch, write: (words) => write(marking, words) }, marking)] : [marked];
}

/**
 * The language has no escapes, so the label goes between marks that it does not hold.
 * @param {string} words
 */
function quoted(words) {
  const quote = ["'", '"'].find((each) => !words.includes(each));
  if (quote === undefined) {
    throw new Refusal("A label cannot hold both kinds of quotation mark. Change it in the file.");
  }
  return `${quote}${words}${quote}`;
}

/** @type {(view: View) => Choice} */
function rulesChoice(view) {
  const [rules, tolerance, lowest] = ["rules", "tolerance", "lowestTolerance"].map((name) =>
    textAt(view.request, ["acceptance", name]),
  );
  const covers = rules ? [] : ["acceptance.tolerance", "acceptance.lowestTolerance"];
  return {
    name: "rules",
    label: "Judge the run by",
    field: "acceptance.rules",
    covers,
    value: rules || (has(view, "acceptance") ? `${tolerance || 0.15} ${lowest || 0.2}` : ""),
    options: [["", "no rule"], ...RULES],
    write: (picked) => {
      const [usual, atLowest] = picked.split(" ").map(Number);
      const acceptance = usual
        ? { tolerance: usual, lowestTolerance: atLowest, rules: null, anchors: null }
        : { tolerance: null, lowestTolerance: null, rules: picked };
      return { acceptance: picked ? acceptance : null };
    },
  };
}

/**
 * The last is empty, and takes the next.
 * @type {(view: View, parts: Parts | undefined, place: number) => Choice[]}
 */
function typedUnknown(view, parts, place) {
  const samples = listAt(view.request, "calibrate.samples");
  const found = samples[place];
  const sample = isFields(found) ? found : {};
  const title = `Unknown ${place + 1}`;

  /** @type {(path: string[], words: string, read: (text: string) => unknown) => Choice} */
  const part = (path, words, read) => ({
    name: `sample-${place + 1}-${path.join("-")}`,
    label: `${title}: ${words}`,
    field: `calibrate.samples.${place}.${path.join(".")}`,
    covers: ["calibrate.samples"],
    section: "samples",
    value: textsAt(sample, path).join("; "),
    write: (value) => {
      const next = patched(sample, setting(path, read(value)));
      const stays = (at(next, "responses") ?? at(next, "mean")) !== undefined;
      return setting("calibrate.samples", samples.toSpliced(place, 1, ...(stays ? [next] : [])));
    },
  });
  const readings = { ...part(["responses"], "its readings, with ; between replicates", numbersIn), hint: "0.73; 0.75" };
  if (isSame(sample, {})) {
    return [readings];
  }

  // What it has stays in view when the request no longer asks for it, so that it can be cleared.
  const [group, by, standard] = [textAt(view.request, "group"), textsAt(view.request, "by"), parts?.standard || []];
  const keys = [...new Set([...by, ...namesAt(sample, "key")])];
  const others = [...new Set([standard, namesAt(sample, "data")].flat())];
  return [
    readings,
    ...(at(sample, "mean") === undefined ? [] : [part(["mean"], "where the mean reaches", numberIn)]),
    ...others.map((name) => ({
      ...part(["data", name], `their ${name}`, name === standard ? numbersIn : String),
      isRequired: name === standard,
    })),
    ...keys.map((name) =>
      label(view, { ...part(["key", name], `its ${name}`, String), isRequired: by.includes(name) }, name),
    ),
    ...(group || at(sample, "group")
      ? [label(view, { ...part(["group"], `its ${group || "group"}`, String), hint: "a new one" }, group)]
      : []),
    part(["id"], "its name", String),
    part(["dilution"], "its dilution", numberIn),
  ];
}
