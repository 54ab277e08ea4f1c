// What becomes of the choices when other data arrive.

import { isAlike } from "./choices.js";
import { button, find, item } from "./dom.js";
import { at, isSame, joined, listAt, namesAt, only, patched, removing, textAt, textsAt } from "./fields.js";
import { columnsIn } from "./formula.js";
import { placesIn, placing } from "./reading.js";
import { BLANK, change, edit, state } from "./state.js";

/** @import { Fields } from "./fields.js" */
/** @import { Preview } from "./reading.js" */
/** @import { Source } from "./source.js" */

/** What is true of one run only, and its name on the page. */
export const OF_ONE_RUN = new Map([
  ["title", "the title"],
  ["calibrate.samples", "the typed unknowns"],
  ["exclude", "the rows left out"],
]);

/** @param {HTMLLIElement[]} items */
export const tell = (...items) => find("#carried", HTMLElement).replaceChildren(...items);

export function startAgain() {
  tell();
  change(BLANK);
}

/**
 * The method stays for data of the same kind. What is true of one run does not, and the page says so.
 * @param {Source} source
 * @param {Preview} survey
 * @param {Preview | undefined} last The survey of the file before.
 */
export function carryOver(source, survey, last) {
  const { request, task, fixes } = state;
  const data = source.digest;
  const moved = samePlace(request, survey, last);
  tell();
  if (state.data === "" || isSame(request, BLANK.request)) {
    change({ data });
  } else if (!source.edit && !isRelated(request, survey)) {
    change({ ...BLANK, data });
    const restore = () => {
      tell();
      change({ request, task, fixes });
    };
    tell(
      item(
        "These data have none of the columns that you chose, so the choices start again.",
        button("Bring them back", restore),
      ),
    );
  } else {
    const stale = { cells: [], rows: ["exclude"], none: [...OF_ONE_RUN.keys()] }[source.edit ?? "none"];
    const gone = stale.filter((field) => at(request, field) !== undefined);
    change({ request: patched(request, joined(moved, removing(gone))), data });
    if (!source.edit || gone.length > 0) {
      tellOfKept(only(request, gone), gone);
    }
  }
}

/** @type {(dropped: Fields, fields: string[]) => void} */
function tellOfKept(dropped, fields) {
  const restore = button("Keep those too", () => {
    tell();
    edit(dropped);
  });
  const but = fields.length > 0 ? `, but for ${fields.map((field) => OF_ONE_RUN.get(field)).join(" and ")}` : "";
  tell(
    item(`Your choices are kept for these data${but}.`, ...(but ? [restore] : []), button("Start again", startAgain)),
  );
}

/** @type {(request: Fields, survey: Preview) => boolean} */
function isRelated(request, survey) {
  if (at(request, "table.grids")) {
    return survey.sheets.some(({ grids }) => grids.length > 0);
  }

  const used = [
    ...columnsIn(textAt(request, "formula")),
    ...columnsIn(textAt(request, "where")),
    ...namesAt(request, "table.stack").flatMap((name) => textsAt(request, ["table", "stack", name])),
  ];
  const names = [
    ...survey.columns.map(({ name }) => name),
    ...placesIn(survey).flatMap(({ table }) => listAt(table, "names").map(String)),
  ];
  return used.length === 0 || used.some((each) => each.startsWith("$") || names.some((name) => isAlike(name, each)));
}

/**
 * A table that was picked is the same table of the new file, however long it is there.
 * @type {(request: Fields, survey: Preview, last: Preview | undefined) => Fields}
 */
function samePlace(request, survey, last) {
  const sheet = textAt(request, "sheet");
  const onSheet = (/** @type {Preview | undefined} */ file) =>
    placesIn(file).filter((place) => sheet === "" || place.sheet === sheet);
  const index = onSheet(last).findIndex(({ table }) => table?.range === textAt(request, "table.range"));
  const place = onSheet(survey)[index];
  return place?.table ? placing(survey, place.sheet, place.table.range, at(request, "table.headerRows")) : {};
}
