// The table as it was read, and what its shape suggests.

import { reveal } from "./controls.js";
import { button, find, item, make } from "./dom.js";
import { askToExclude, isExcluded } from "./exclusions.js";
import { at, namesAt, textAt } from "./fields.js";
import { columnsOf, placesIn, placing, rowsOf } from "./reading.js";
import { edit, state } from "./state.js";
import { stacking } from "./table-choices.js";

/** @import { Preview } from "./reading.js" */

const MOST_COLUMNS_SHOWN = 100;

/** @param {Preview | undefined} table */
export function showRows(table) {
  const { columns = [], rows = [], rowCount = 0, rowsLeftOut } = table ?? {};
  const headings = columns.slice(0, MOST_COLUMNS_SHOWN).map((column) => {
    const facts = [
      column.letter,
      column.kind,
      column.missing > 0 && `${column.missing} missing`,
      column.stray > 0 && `${column.stray} not, such as ${column.strayValues[0]}`,
    ];
    return make("th", column.name, make("small", facts.filter(Boolean).join(", ")));
  });
  const lines = rows.map(({ row, part, cells }) => {
    const line = make(
      "tr",
      make("th", `${row} ${part ?? ""}`),
      ...cells.slice(0, MOST_COLUMNS_SHOWN).map((cell) => make("td", cell)),
    );
    line.classList.toggle("excluded", isExcluded(row, part ?? ""));
    line.addEventListener("click", () => askToExclude(`${row} ${part ?? ""}`));
    return line;
  });
  find("#preview", HTMLElement).replaceChildren(
    make("thead", make("tr", make("th", "Row"), ...headings)),
    make("tbody", ...lines),
  );
  const notes = [
    `${rowCount} rows of ${columns.length} columns.`,
    rows.length < rowCount && `The first ${rows.length} rows are shown.`,
    rowsLeftOut && `${rowsLeftOut} more are left out by your condition.`,
    table && table.sheets.length > 1 && !at(state.request, "table.grids") && "The file's other sheets are not read.",
  ];
  find("#preview-note", HTMLElement).textContent = table ? notes.filter(Boolean).join(" ") : "";
  find("#shown", HTMLElement).hidden = !table;
}

/**
 * Days that stand one below another look like separate tables, and a file may be longer than the cells that were
 * chosen for the last. Neither must be left out unnoticed.
 * @param {Preview | undefined} cells
 */
export function rowsLeftOut(cells) {
  const sheet = cells?.file?.sheet ?? null;
  const tables = placesIn(cells).flatMap((place) => (place.sheet === sheet ? (place.table ?? []) : []));
  const range = textAt(state.request, "table.range");
  if (
    !cells ||
    range === "" ||
    at(state.request, "table.grids") ||
    cells.sheets.some(({ grids }) => grids.length > 0)
  ) {
    return [];
  }

  const [top, bottom] = rowsOf(cells.file?.range ?? range);
  const isBeside = (/** @type {string} */ other) =>
    other.split(":")[0] !== range.split(":")[0] && rowsOf(other)[0] === top;
  const read = tables.filter(
    (table) => rowsOf(table.range)[0] <= bottom && rowsOf(table.range)[1] >= top && !isBeside(table.range),
  );
  /** @type {(first: (typeof tables)[number] | undefined, last: string) => () => void} */
  const readTo = (first, last) => () =>
    edit(placing(cells, sheet, `${first?.range.split(":")[0]}:${last.split(":")[1]}`, first?.headerRows));
  const last = read.at(-1)?.range ?? range;
  if (rowsOf(last)[1] > Math.max(bottom, rowsOf(range)[1])) {
    const words = `The table goes on to row ${rowsOf(last)[1]}, but only ${range} is read.`;
    return [item(words, button("Read it to its end", readTo(read[0], last)))];
  }

  const areStacked = new Set(tables.map((table) => table.range.replace(/\d/g, ""))).size === 1;
  const join = button("Read them all as one table", readTo(tables[0], tables.at(-1)?.range ?? ""));
  const words = `Only ${read.length} of the ${tables.length} tables here is read. Choose another under “Table”.`;
  return read.length < tables.length ? [item(words, ...(areStacked ? [join] : []))] : [];
}

/** @param {Preview | undefined} cells */
export function suggestions(cells) {
  if (!cells || [...namesAt(state.request, "table.grids"), ...namesAt(state.request, "table.stack")].length > 0) {
    return [];
  }

  const grids = cells.sheets.flatMap((sheet) => sheet.grids);
  if (grids.length > 0) {
    const words = `This file has ${grids.length === 1 ? "a plate laid out as a grid" : `${grids.length} grids of wells`}.`;
    return [
      item(
        words,
        button("Pair the layout with the readings", () => reveal("grid-reading")),
      ),
    ];
  }

  const replicates = likelyReplicates(cells);
  const stack = button("Yes: make them one column", () => {
    edit(stacking(state.request, replicates));
    reveal(`stack-${replicates[0]}`);
  });
  return replicates.length > 1 ? [item(`Are ${replicates.join(", ")} replicates of one reading?`, stack)] : [];
}

/**
 * Neighbouring columns of numbers, whose names differ only in a last number or letter, or which share one heading.
 * @param {Preview} cells
 */
function likelyReplicates(cells) {
  /** @type {string[][]} */
  const runs = [];
  let stem = "";
  for (const { name, kind, missing, reference } of columnsOf(cells)) {
    const isReading = kind === "number" && missing < cells.rowCount / 2;
    const own = name.startsWith("$") ? stem : name.replace(/(?<!\d)\d{1,2}\)?$|[ _.-][a-z]$/i, "#");
    if (!isReading || own !== stem || stem === "") {
      runs.push([]);
    }
    runs.at(-1)?.push(...(isReading ? [reference] : []));
    stem = isReading ? own : "";
  }
  return runs.find((run) => run.length > 1) ?? [];
}
