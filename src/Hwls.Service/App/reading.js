// The second step: which cells are read, and what was found in them.

import { button, control, entries, entry, find, make } from "./dom.js";
import { warningItem } from "./fixes.js";

/** @import { Schemas } from "./api.js" */
/** @import { Fields } from "./fixes.js" */

const MOST_COLUMNS_SHOWN = 100;

const picker = find("#found", HTMLSelectElement);

/** @type {{ sheet: string | null, table: Schemas["FoundTableResponse"] | undefined }[]} */
let places = [];

/** @type {string | undefined} */
let sheet;

export function resetReading() {
  find("#reading-form", HTMLFormElement).reset();
  sheet = undefined;
  places = [];
  picker.replaceChildren();
  find("#preview", HTMLElement).replaceChildren();
  find("#preview-note", HTMLElement).replaceChildren();
  find("#reading-warnings", HTMLElement).replaceChildren();
}

export function usePickedTable() {
  const place = places[picker.selectedIndex];
  sheet = place?.sheet ?? undefined;
  control("range").value = place?.table?.range ?? "";
  control("headerRows").value = String(place?.table?.headerRows ?? "");
}

/** @returns {Omit<Schemas["TablesRequest"], "formula">} */
export function readingRequest() {
  const missingValues = entries("missingValues");
  const headerRows = entry("headerRows");
  const replicates = entries("stack").map((letter) => `$${letter.replace("$", "").toUpperCase()}`);
  const table = {
    range: entry("range").trim() || undefined,
    headerRows: headerRows === "" || headerRows === "1" ? undefined : Number(headerRows),
    missingValues: missingValues.length > 0 ? missingValues : undefined,
    stack: replicates.length > 0 ? { reading: replicates } : undefined,
  };
  return {
    sheet,
    table: Object.values(table).some((value) => value !== undefined) ? table : undefined,
    where: entry("where").trim() || undefined,
    decimal: entry("decimal") || undefined,
  };
}

/**
 * @param {Schemas["TablesResponse"]} preview
 * @param {(fix: Fields) => void} onFix
 */
export function showReading(preview, onFix) {
  listTables(preview);
  const warnings = preview.warnings.map((warning) => warningItem(warning, onFix));
  find("#reading-warnings", HTMLElement).replaceChildren(...tablesLeftOut(), ...warnings);
  showRows(preview);
}

/**
 * The table's place goes into the controls, so that a fit reads just the cells that are shown.
 * @param {Schemas["TablesResponse"]} preview
 */
function listTables({ sheets, file }) {
  places = sheets.flatMap(({ name, tables }) =>
    (tables.length > 0 ? tables : [undefined]).map((table) => ({ sheet: name, table })),
  );
  const labels = places.map(({ sheet, table }) =>
    [sheet, table?.title, table ? `${table.range}, ${table.rowCount} rows` : "no table found"].filter(Boolean),
  );
  picker.replaceChildren(...labels.map((label) => new Option(label.join(": "))));

  /** @param {string | null | undefined} range */
  const corner = (range) => range?.split(":")[0];
  picker.selectedIndex = places.findIndex(
    (place) => place.sheet === file?.sheet && corner(place.table?.range) === corner(file.range),
  );
  sheet = file?.sheet ?? sheet;
  if (entry("range") === "" && picker.selectedIndex >= 0) {
    usePickedTable();
  }
}

// Days that stand one below another look like separate tables, and must not be left out unnoticed.
function tablesLeftOut() {
  const picked = places[picker.selectedIndex];
  const ranges = places.flatMap((place) => (place.sheet === picked?.sheet ? (place.table?.range ?? []) : []));
  if (ranges.length < 2 || picked?.table?.range !== entry("range")) {
    return [];
  }

  const item = make("li", `Only 1 of the ${ranges.length} tables here is read. Choose another above.`);
  const corners = ranges.map((range) => range.split(":"));
  if (new Set(ranges.map((range) => range.replace(/\d/g, ""))).size === 1) {
    const join = () => {
      control("range").value = `${corners[0]?.[0]}:${corners.at(-1)?.[1]}`;
      control("headerRows").value = "";
      control("range").dispatchEvent(new Event("change", { bubbles: true }));
    };
    item.append(button("Read them all as one table", join));
  }
  return [item];
}

/** @param {Schemas["TablesResponse"]} preview */
function showRows({ columns, rows, rowCount, rowsLeftOut }) {
  const headings = columns.slice(0, MOST_COLUMNS_SHOWN).map((column) => {
    const facts = [
      column.letter,
      column.kind,
      column.missing > 0 && `${column.missing} missing`,
      column.stray > 0 && `${column.stray} not, such as ${column.strayValues[0]}`,
    ];
    return make("th", column.name, make("small", facts.filter(Boolean).join(", ")));
  });
  const lines = rows.map(({ row, cells }) =>
    make("tr", make("th", String(row)), ...cells.slice(0, MOST_COLUMNS_SHOWN).map((cell) => make("td", cell))),
  );
  find("#preview", HTMLElement).replaceChildren(
    make("thead", make("tr", make("th", "Row"), ...headings)),
    make("tbody", ...lines),
  );
  const notes = [
    `${rowCount} rows of ${columns.length} columns.`,
    rows.length < rowCount && `The first ${rows.length} rows are shown.`,
    rowsLeftOut && `${rowsLeftOut} more are left out by your condition.`,
    places.some((place) => place.sheet !== (sheet ?? null)) && "The file's other sheets are not read.",
  ];
  find("#preview-note", HTMLElement).textContent = notes.filter(Boolean).join(" ");
}
