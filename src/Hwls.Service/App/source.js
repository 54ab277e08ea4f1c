// The first step: a file that is chosen, dropped, pasted or taken from the examples. It is kept as long as the tab.

import { addressOf } from "./api.js";
import { button, find } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { textAt } from "./fields.js";
import { showRefusal } from "./messages.js";
import { Refusal } from "./refusals.js";
import { analysisOf, loadRequest } from "./saved.js";
import { recall, remember } from "./storage.js";

/** @import { State } from "./state.js" */

/**
 * @typedef {object} Source
 * @property {File} file In memory, so that it can be sent again whatever becomes of the one on the disk.
 * @property {string} digest
 * @property {"cells" | "rows"} [edit] What was changed, if these are the last pasted cells with a few edits.
 * @property {Omit<State, "data">} [example] The analysis that goes with it.
 */

const TYPING_PAUSE = 500;
const MOST_BYTES_KEPT = 3_000_000;
const PASTED = "pasted.txt";

const pasted = find("#pasted", HTMLTextAreaElement);
const status = find("#source-status", HTMLElement);

/** @type {(source: Source) => void} */
let open = () => undefined;
let lastPasted = "";
let typing = 0;

// Of files that arrive out of order, the one that was asked for last counts.
let turn = 0;

/** @param {(source: Source) => void} onData */
export function listenForData(onData) {
  open = onData;
  for (const picker of [find("#file", HTMLInputElement), find("#request-file", HTMLInputElement)]) {
    picker.addEventListener("change", async () => {
      await take(picker.files?.[0]);
      // Otherwise the same file, mended and chosen again, would raise no event.
      picker.value = "";
    });
  }
  pasted.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(takePasted, TYPING_PAUSE);
  });
  listenForDrops();
  offerExamples();
  restore();
}

export function takePasted() {
  const [text, before] = [pasted.value, lastPasted];
  if (text === before || text.trim() === "") {
    return;
  }
  if (isRequest(text)) {
    pasted.value = load(text) ? before : text;
    return;
  }

  const [lines, old] = [text.trimEnd().split("\n"), before.trimEnd().split("\n")];
  const known = new Set(old);
  const isEdit =
    before !== "" && lines.filter((line) => known.has(line)).length > Math.max(lines.length, old.length) / 2;
  const haveMoved = lines.length !== old.length || lines.some((line, place) => line !== old[place] && known.has(line));
  turn++;
  use(PASTED, new TextEncoder().encode(text), isEdit ? { edit: haveMoved ? "rows" : "cells" } : {});
}

/** @type {(name: string, bytes: Uint8Array<ArrayBuffer>, more?: Partial<Source>) => void} */
function use(name, bytes, more) {
  lastPasted = name === PASTED ? new TextDecoder().decode(bytes) : "";
  if (pasted.value !== lastPasted) {
    pasted.value = lastPasted;
  }

  const text = bytes.length <= MOST_BYTES_KEPT ? Array.from(bytes, (byte) => String.fromCharCode(byte)).join("") : "";
  remember(() => sessionStorage, "file", { name, content: btoa(text) }, { name });
  open({ file: new File([bytes], name), digest: digestOf(bytes), ...more });
}

function restore() {
  const kept = recall(() => sessionStorage, "file");
  const [name, content] = [textAt(kept, "name"), textAt(kept, "content")];
  if (content !== "") {
    use(
      name,
      Uint8Array.from(atob(content), (symbol) => symbol.charCodeAt(0)),
    );
  } else if (name !== "") {
    status.textContent = `Your choices are kept, but ${name} was too large to keep. Choose it again.`;
  }
}

/**
 * @param {File | undefined} file Data, or a request.
 * @param {Partial<Source>} [more]
 */
async function take(file, more) {
  if (!file) {
    return;
  }

  const own = ++turn;
  const content = await file.arrayBuffer().catch(() => undefined);
  if (!content?.byteLength) {
    showRefusal(new Refusal(`${file.name} is empty, or cannot be opened. Check it, and choose it again.`), status);
  } else if (file.name.endsWith(".json") || isRequest(await file.slice(0, 100).text())) {
    load(new TextDecoder().decode(content));
  } else if (own === turn) {
    use(file.name, new Uint8Array(content), more);
  }
}

/** @param {string} text */
const isRequest = (text) => /^\s*\{\s*"/.test(text);

/** @param {string} text */
function load(text) {
  const refusal = loadRequest(text);
  if (refusal) {
    showRefusal(refusal, status, false);
  } else {
    status.textContent = "The request is loaded.";
  }
  return !refusal;
}

/**
 * FNV-1a. It only tells one file from the next, and browsers offer SHA-256 over HTTPS alone.
 * @param {Uint8Array} bytes
 */
function digestOf(bytes) {
  return `${bytes.length} ${bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5)}`;
}

function offerExamples() {
  for (const { label, file, request, isFirst } of EXAMPLES) {
    const fetchIt = async () => {
      const reply = await fetch(addressOf(`app/examples/${file}`)).catch(() => undefined);
      if (reply?.ok) {
        await take(new File([await reply.blob()], file), { example: analysisOf(request) });
      } else {
        showRefusal(new Refusal("The service cannot be reached. Try again."), status);
      }
    };
    find(isFirst ? "#examples" : "#more-examples", HTMLElement).append(button(label, fetchIt));
  }
}

function listenForDrops() {
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      document.body.classList.add("dragging");
    }
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    if (event.dataTransfer?.files[0]) {
      event.preventDefault();
      take(event.dataTransfer.files[0]);
    }
  });
}
