// The fourth step: the report, its downloads, and its warnings' fixes.

import { find, make, offer } from "./dom.js";
import { warningItem } from "./fixes.js";

/** @import { Schemas } from "./api.js" */
/** @import { Fields } from "./fixes.js" */

const section = find("#result", HTMLElement);
const frame = find("#report", HTMLIFrameElement);

find("#print", HTMLElement).addEventListener("click", () => frame.contentWindow?.print());
addEventListener("resize", fitFrame);

export function hideReport() {
  section.hidden = true;
}

/**
 * @param {{ warnings: Schemas["WarningResponse"][], files: Record<"html" | "csv" | "xlsx", Blob> }} report
 * @param {string} dataName
 * @param {(fix: Fields) => void} onFix
 * @param {AbortSignal} signal
 */
export async function showReport({ warnings, files }, dataName, onFix, signal) {
  await showPage(await files.html.text());
  signal.throwIfAborted();
  offerFiles(files, dataName.replace(/\.[^.]*$/, ""));
  const byFix = new Map(warnings.filter(({ fix }) => fix).map((warning) => [JSON.stringify(warning.fix), warning]));
  find("#fixes", HTMLElement).replaceChildren(...[...byFix.values()].map((warning) => warningItem(warning, onFix)));
  section.hidden = false;
  fitFrame();
  find("#result-title", HTMLElement).focus();
  section.scrollIntoView();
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
    offer(link, content, `${stem} report.${ending}`);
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
    styles.replaceSync(rules);
    inner.adoptedStyleSheets = [styles];
  }
}

function fitFrame() {
  const height = frame.contentDocument?.documentElement.offsetHeight ?? 0;
  frame.height = String(height + 4);
}
