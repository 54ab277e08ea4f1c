// The fourth step: the report, its downloads, and its warnings' fixes.

import { find, make, offer } from "./dom.js";
import { inPageWords } from "./messages.js";

const ROWS = "g.rows circle, table.data tbody tr";

const section = find("#result", HTMLElement);
const frame = find("#report", HTMLIFrameElement);

find("#print", HTMLElement).addEventListener("click", () => frame.contentWindow?.print());
addEventListener("resize", fitFrame);

export function hideReport() {
  section.hidden = true;
}

/**
 * @param {Record<"html" | "csv" | "xlsx", Blob>} files
 * @param {string} dataName
 * @param {HTMLLIElement[]} notes What the user can act on.
 * @param {(row: string) => void} onRow
 * @param {AbortSignal} signal
 */
export async function showReport(files, dataName, notes, onRow, signal) {
  const html = await files.html.text();
  signal.throwIfAborted();
  await showPage(html);
  signal.throwIfAborted();
  for (const warning of frame.contentDocument?.querySelectorAll(".warnings li") ?? []) {
    const text = warning.childNodes[1];
    text?.replaceWith(inPageWords(text.textContent ?? ""));
  }
  listenForRows(onRow);
  offerFiles(files, dataName.replace(/\.[^.]*$/, ""));
  find("#fixes", HTMLElement).replaceChildren(...notes);
  section.hidden = false;
  fitFrame();
  find("#result-title", HTMLElement).focus();
  section.scrollIntoView();
}

/**
 * A point's title and a data row's first cell name the row.
 * @param {(row: string) => void} onRow
 */
function listenForRows(onRow) {
  for (const each of frame.contentDocument?.querySelectorAll(ROWS) ?? []) {
    each.addEventListener("click", () => onRow(each.firstElementChild?.textContent?.replace(/^Row /, "") ?? ""));
  }
}

/**
 * @param {Record<string, Blob>} files
 * @param {string} stem
 */
function offerFiles(files, stem) {
  for (const [ending, content] of Object.entries(files)) {
    const earlier = document.querySelector(`#download-${ending}`);
    const link =
      earlier instanceof HTMLAnchorElement ? earlier : make("a", ending === "xlsx" ? ending : ending.toUpperCase());
    link.id = `download-${ending}`;
    link.className = "download";
    offer(link, content, `${stem} report.${ending}`.trim());
    find("#downloads", HTMLElement).append(link);
  }
}

/**
 * The frame runs no scripts, and is under this page's policy, which forbids inline styles. So they are adopted.
 * @param {string} html
 */
async function showPage(html) {
  const [tag = "", rules = ""] = html.match(/<style>(.*?)<\/style>/s) ?? [];
  const loaded = new Promise((done) => frame.addEventListener("load", done, { once: true }));
  frame.srcdoc = html.replace(tag, "");
  await loaded;
  const inner = frame.contentDocument;
  if (inner?.defaultView) {
    const styles = new inner.defaultView.CSSStyleSheet();
    styles.replaceSync(`${rules} ${ROWS} { cursor: pointer; }`);
    inner.adoptedStyleSheets = [styles];
  }
}

function fitFrame() {
  const height = frame.contentDocument?.documentElement.offsetHeight ?? 0;
  frame.height = String(height + 4);
}
