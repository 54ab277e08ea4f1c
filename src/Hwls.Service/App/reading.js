// Asks the service how the request reads the file.

import { readTables } from "./api.js";
import { at, isSame, joined, namesAt, only, patched, removing, setting, textAt } from "./fields.js";
import { isComplete } from "./formula.js";
import { Refusal } from "./refusals.js";

/** @import { Schemas } from "./api.js" */
/** @import { Column } from "./choices.js" */
/** @import { Fields } from "./fields.js" */
/** @typedef {Schemas["TablesResponse"]} Preview */
/** @typedef {{ sheet: string | null, table?: Schemas["FoundTableResponse"] }} Place */

const FILE_FIELDS = ["delimiter", "decimal", "encoding", "data", "groups"];
const CELL_FIELDS = [
  ...FILE_FIELDS,
  "sheet",
  ...["range", "headerRows", "missingValues", "hidden", "dateOrder"].map((name) => `table.${name}`),
];

export const READING_FIELDS = [...FILE_FIELDS, "sheet", "table", "where"];

/** Reads one file, and remembers the answers. */
export class Reader {
  /** @type {Map<string, Preview>} */
  #known = new Map();

  /** @param {File | undefined} file None if the request holds its data. */
  constructor(file) {
    this.file = file;
  }

  /**
   * All that the file holds, with its largest table.
   * @type {(request: Fields, signal: AbortSignal) => Promise<Preview>}
   */
  survey = (request, signal) => this.#read(only(request, FILE_FIELDS), signal);

  /**
   * The chosen cells, before their rows are rearranged or left out.
   * @type {(request: Fields, signal: AbortSignal) => Promise<Preview>}
   */
  cells = async (request, signal) => legible(await this.#read(only(request, CELL_FIELDS), signal), request);

  /**
   * The table that is fitted. It is looked for where the cells were found, whatever columns the request names.
   * @type {(request: Fields, cells: Preview, signal: AbortSignal) => Promise<Preview>}
   */
  table = async (request, cells, signal) => {
    const unfilled = namesAt(request, "table.lookup")
      .map((name) => ["table", "lookup", name])
      .filter((path) => namesAt(request, [...path, "values"]).length === 0);
    const asked = patched(only(request, READING_FIELDS), removing(unfilled));
    if (isSame(patched(asked, removing(CELL_FIELDS)), {})) {
      return cells;
    }

    const isPlaced = at(asked, "table.grids") ?? at(asked, "table.range");
    const place = joined(setting("sheet", cells.file?.sheet), setting("table.range", cells.file?.range));
    return legible(await this.#read(isPlaced ? asked : patched(asked, place), signal), request);
  };

  /**
   * A condition such as conc != 4 hides the rows that have no amount, but a fit keeps them as unknowns.
   * @type {(request: Fields, cells: Preview, signal: AbortSignal) => Promise<Column[]>}
   */
  columns = async (request, cells, signal) => {
    const chosen = columnsOf(await this.table(request, cells, signal));
    const all = await this.table(patched(request, { where: null }), cells, signal).catch(() => undefined);
    signal.throwIfAborted();
    const whole = new Map(columnsOf(all).map((column) => [column.reference, column.missing]));
    return chosen.map((column) => ({ ...column, missing: whole.get(column.reference) ?? column.missing }));
  };

  /**
   * Where a file has several tables, the request must say which is shown. One with a single table is left open, so
   * that it also suits a longer file.
   * @type {(request: Fields, signal: AbortSignal) => Promise<Fields | undefined>}
   */
  place = async (request, signal) => {
    const tables = placesIn(await this.survey(request, signal)).flatMap((place) => place.table ?? []);
    const isPlain = tables.length <= 1 && tables.every((table) => table.headerRows === 1);
    if (isPlain || (at(request, "table.range") ?? at(request, "table.grids"))) {
      return undefined;
    }

    const largest = await this.cells(request, signal);
    const named = isComplete(textAt(request, "formula")) && at(request, "table") === undefined;
    const byFormula = named
      ? await this.#read(only(request, [...CELL_FIELDS, "formula"]), signal).catch(() => undefined)
      : undefined;
    signal.throwIfAborted();
    const found = byFormula?.file ?? largest.file;
    const table = placeAt(largest, found?.sheet ?? null, found?.range ?? "")?.table;
    const headerRows = byFormula?.file ? 1 : (at(request, "table.headerRows") ?? table?.headerRows);
    return found?.range ? placing(largest, found.sheet ?? null, found.range, headerRows) : undefined;
  };

  /** @type {(request: Fields, signal: AbortSignal) => Promise<Preview>} */
  #read = async (request, signal) => {
    const key = JSON.stringify(request);
    const preview = this.#known.get(key) ?? (await readTables(this.file, request, signal));
    signal.throwIfAborted();
    this.#known.set(key, preview);
    return preview;
  };
}

/** @type {(survey: Preview | undefined) => Place[]} */
export const placesIn = (survey) =>
  (survey?.sheets ?? []).flatMap(({ name, tables }) =>
    (tables.length > 0 ? tables : [undefined]).map((table) => ({ sheet: name, table })),
  );

/** @type {(survey: Preview | undefined, sheet: string | null, range: string) => Place | undefined} */
export const placeAt = (survey, sheet, range) =>
  placesIn(survey).find((place) => place.sheet === sheet && place.table?.range.split(":")[0] === range.split(":")[0]);

/** @type {(survey: Preview, sheet: string | null, range: string | undefined, headerRows: unknown) => Fields} */
export const placing = (survey, sheet, range, headerRows) =>
  joined(
    setting("sheet", survey.sheets.length > 1 ? sheet : null),
    setting("table.range", range),
    setting("table.headerRows", headerRows === 1 ? null : headerRows),
  );

/**
 * A column goes by its letter where its name is repeated, was cut short, or could not be put in backticks.
 * @type {(preview: Preview | undefined) => Column[]}
 */
export const columnsOf = (preview) =>
  (preview?.columns ?? []).map((column, _, all) => {
    const isUsable =
      all.filter(({ name }) => name === column.name).length === 1 && !/\\|\.\.\.$|^\?$/.test(column.name);
    return { ...column, reference: isUsable || column.letter === null ? column.name : `$${column.letter}` };
  });

/**
 * The service still lists a file's tables when it cannot read one, and says why in a warning.
 * @type {(preview: Preview, request: Fields) => Preview}
 */
function legible(preview, request) {
  const fault = preview.columns.length === 0 ? preview.warnings.at(-1) : undefined;
  const range = textAt(request, "table.range");
  const beginsTable = placesIn(preview).some(({ table }) => table && rowsOf(table.range)[0] === rowsOf(range)[0]);
  if (fault?.code === "ragged-columns" && range !== "" && !beginsTable) {
    throw new Refusal(`'${range}' does not begin with a table's headings. Check it, or choose a table.`, {
      field: "table.range",
    });
  }
  if (fault) {
    throw new Refusal(fault.message);
  }
  return preview;
}

/**
 * @param {string} range
 * @returns {[number, number]}
 */
export function rowsOf(range) {
  const [top, bottom] = range.split(":").map((corner) => Number(corner.match(/\d+$/)?.[0]));
  return [top || 1, bottom || Number.POSITIVE_INFINITY];
}
