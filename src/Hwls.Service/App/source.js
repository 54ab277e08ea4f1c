// The first step: a file that is chosen, dropped, pasted or taken from the examples.

import { addressOf } from "./api.js";
import { button, find } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { Refusal, showRefusal } from "./refusals.js";

const TYPING_PAUSE = 500;

/** @param {(file: File, choices?: Record<string, string>) => void} open */
export function listenForData(open) {
  const picker = find("#file", HTMLInputElement);
  const pasted = find("#pasted", HTMLTextAreaElement);

  /** @type {typeof open} */
  function openFile(file, choices) {
    // Otherwise the same file, mended and chosen again, would raise no event.
    picker.value = "";
    pasted.value = "";
    open(file, choices);
  }

  picker.addEventListener("change", () => picker.files?.[0] && openFile(picker.files[0]));
  listenForDrops(openFile);

  let typing = 0;
  pasted.addEventListener("input", () => {
    clearTimeout(typing);
    if (pasted.value.trim() !== "") {
      typing = setTimeout(() => open(new File([pasted.value], "pasted.txt")), TYPING_PAUSE);
    }
  });

  const examples = find("#examples", HTMLElement);
  for (const { label, file, choices } of EXAMPLES) {
    const load = async () => {
      const reply = await fetch(addressOf(`app/examples/${file}`)).catch(() => undefined);
      if (reply?.ok) {
        openFile(new File([await reply.blob()], file), choices);
      } else {
        showRefusal(new Refusal("The service cannot be reached. Try again."), examples);
      }
    };
    examples.append(button(label, load));
  }
}

/** @param {(file: File) => void} open */
function listenForDrops(open) {
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) {
      event.preventDefault();
      document.body.classList.add("dragging");
    }
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    const file = event.dataTransfer?.files[0];
    if (file) {
      event.preventDefault();
      open(file);
    }
  });
}
