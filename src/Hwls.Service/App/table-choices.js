// The second step's choices: which cells are read, and how they become a table.

import { columnNamed, itemsIn, number, plain, several } from "./choices.js";
import { joined, namesAt, removing, setting, textAt, textsAt } from "./fields.js";
import { formulaOf, partsOf } from "./formula.js";
import { columnsOf, placeAt, placesIn, placing } from "./reading.js";

/** @import { Choice, View } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @import { Preview } from "./reading.js" */

const MOST_TICKS = 100;

/** @type {Map<string, string>} */
const GRIDS = new Map([
  ["reading", "The readings"],
  ["amount", "The layout: known amounts"],
  ["name", "The layout: names or kinds"],
  ["dilution", "The layout: dilutions"],
]);

/** @type {[field: string, label: string, options: string[][]][]} */
const SETTINGS = [
  [
    "decimal",
    "Decimal mark",
    [
      ["", "find it"],
      ["point", "point: 1.5"],
      ["comma", "comma: 1,5"],
    ],
  ],
  [
    "delimiter",
    "Between cells stands",
    [
      ["", "find it"],
      [",", "a comma"],
      [";", "a semicolon"],
      ["tab", "a tab"],
    ],
  ],
  [
    "encoding",
    "Encoding",
    [
      ["", "find it"],
      ["utf-8", "UTF-8"],
      ["windows-1252", "Windows, western"],
    ],
  ],
  [
    "table.dateOrder",
    "Dates begin with",
    [
      ["", "find it"],
      ["dmy", "the day"],
      ["mdy", "the month"],
      ["ymd", "the year"],
    ],
  ],
  [
    "table.hidden",
    "Hidden rows",
    [
      ["", "warn of them"],
      ["read", "read them"],
      ["skip", "leave them out"],
    ],
  ],
  [
    "missing",
    "Rows with a missing value",
    [
      ["", "leave them out"],
      ["refuse", "stop me"],
    ],
  ],
];

/** @type {(view: View, survey: Preview | undefined, cells: Preview | undefined) => Choice[]} */
export function tableChoices(view, survey, cells) {
  const ofCells = [
    ...(survey?.sheets.length ? [placeChoice(view, survey, cells)] : []),
    plain(view, {
      name: "range",
      label: "Cells or rows, with the headings",
      field: "table.range",
      hint: "A5:F40, or 5:40",
    }),
  ];
  const isGrids = namesAt(view.request, "table.grids").length > 0;
  const where = plain(view, {
    name: "where",
    label: "Only the rows where",
    field: "where",
    hint: "dose > 0 & note != 'spilt'",
  });
  const more = [
    number(view, { name: "headerRows", label: "Rows of headings", field: "table.headerRows" }),
    several(
      view,
      { name: "missingValues", label: "What marks a missing value", field: "table.missingValues", hint: "n.d.; -999" },
      itemsIn,
    ),
    ...SETTINGS.map(([field, label, options]) =>
      plain(view, { name: field.replace("table.", ""), label, field, options }),
    ),
  ];
  return [
    ...[...(isGrids ? [] : ofCells), where].map((choice) => ({ ...choice, section: "table" })),
    ...gridChoices(view, survey),
    ...(isGrids ? [] : replicateTicks(view, cells)),
    ...more.map((choice) => ({ ...choice, section: "file" })),
    ...(isGrids ? [] : fillTicks(view, cells)),
  ];
}

/** @type {(view: View, survey: Preview, cells: Preview | undefined) => Choice} */
function placeChoice({ request }, survey, cells) {
  const places = placesIn(survey);
  const shown = cells?.file && placeAt(survey, cells.file.sheet ?? null, cells.file.range ?? "");
  const options = places.map(({ sheet, table }, index) => [
    String(index),
    [sheet, table?.title, table ? `${table.range}, ${table.rowCount} rows` : "no table found"]
      .filter(Boolean)
      .join(": "),
  ]);
  const index = places.findIndex((place) => place.sheet === shown?.sheet && place.table === shown?.table);
  return {
    name: "table",
    label: "Table",
    field: "sheet",
    value: index < 0 ? [textAt(request, "sheet"), "as typed"].filter(Boolean).join(": ") : String(index),
    options,
    write: (picked) => {
      const { sheet = null, table } = places[Number(picked)] ?? {};
      // On another sheet the same numbers are other rows.
      const stale = removing(sheet === cells?.file?.sheet ? [] : ["exclude"]);
      return joined(placing(survey, sheet, table?.range, table?.headerRows), stale);
    },
  };
}

/** @type {(view: View, survey: Preview | undefined) => Choice[]} */
function gridChoices({ request }, survey) {
  const sheets = survey?.sheets ?? [];
  const options = sheets.flatMap(({ name, grids }) =>
    grids.map(({ range, title }) => {
      const cells = sheets.length > 1 ? `${name}!${range}` : range;
      return [cells, title ? `${title} (${cells})` : cells];
    }),
  );
  const used = namesAt(request, "table.grids");
  const others = removing(["sheet", "table.range", "table.headerRows", "table.stack", "table.fillDown"]);
  return [...new Set([...(options.length > 0 ? GRIDS.keys() : []), ...used])].map((name) => {
    const value = textAt(request, ["table", "grids", name]);
    return {
      name: `grid-${name}`,
      label: GRIDS.get(name) ?? name,
      field: `table.grids.${name}`,
      section: "grids",
      value,
      options: [["", "none"], ...options],
      write: (picked) => joined(used.length > 0 ? {} : others, setting(["table", "grids", name], picked)),
    };
  });
}

/**
 * The new column becomes the response, unless that is some other one.
 * @type {(request: Fields, replicates: string[]) => Fields}
 */
export function stacking(request, replicates) {
  const [name = "reading"] = namesAt(request, "table.stack");
  const formula = textAt(request, "formula");
  const parts = formula === "" ? undefined : partsOf(formula.replace(/~.*/s, "~ 1"), ["level"]);
  const takesOver = parts !== undefined && replicates.length > 0 && ["", ...replicates].includes(parts.response);
  const left = takesOver ? formulaOf({ ...parts, response: name }).replace(/~.*/s, "") : undefined;
  return joined(
    setting(["table", "stack", name], replicates),
    left ? { formula: formula.replace(/^[^~]*/, () => left) } : {},
  );
}

/** @type {(view: View, cells: Preview | undefined) => Choice[]} */
function replicateTicks({ request }, cells) {
  const [name = "reading"] = namesAt(request, "table.stack");
  const columns = columnsOf(cells).filter(({ kind }) => kind !== "date");
  const sketch = { name: "stack", field: `table.stack.${name}`, section: "replicates" };
  return ticks(
    sketch,
    columns,
    columns.filter(({ kind }) => kind !== "text"),
    textsAt(request, ["table", "stack", name]),
    (ticked) => stacking(request, ticked),
  );
}

/** @type {(view: View, cells: Preview | undefined) => Choice[]} */
function fillTicks({ request }, cells) {
  const columns = columnsOf(cells);
  const sketch = { name: "fillDown", field: "table.fillDown", section: "fill" };
  const gappy = columns.filter(({ missing, kind }) => missing > 0 && kind !== "empty");
  return ticks(sketch, columns, gappy, textsAt(request, "table.fillDown"), (ticked) =>
    setting("table.fillDown", ticked),
  );
}

/**
 * @param {Pick<Choice, "name" | "field" | "section">} sketch
 * @param {View["columns"]} columns
 * @param {View["columns"]} offered
 * @param {string[]} asked
 * @param {(ticked: string[]) => Fields} write
 * @returns {Choice[]}
 */
function ticks(sketch, columns, offered, asked, write) {
  const ticked = asked.map((each) => columnNamed({ columns }, each)?.reference ?? each);
  const all = [...new Set([...offered.slice(0, MOST_TICKS).map(({ reference }) => reference), ...ticked])];
  return all.map((each) => ({
    ...sketch,
    name: `${sketch.name}-${each}`,
    label: each,
    kind: "tick",
    column: each,
    value: ticked.includes(each) ? "yes" : "",
    write: (value) => write(all.filter((other) => (other === each ? value : ticked.includes(other)))),
  }));
}
