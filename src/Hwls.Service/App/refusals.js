// Shows a refusal beside the control that can mend it.

import { controlsIn, isInUse, make } from "./dom.js";

/** @import { Control } from "./dom.js" */

export class Refusal extends Error {
  /**
   * @param {string} detail
   * @param {string | Control | null} [place] The JSON Pointer of a field of the request, or a control.
   */
  constructor(detail, place) {
    super(detail);
    this.place = place;
  }
}

export function clearRefusal() {
  document.querySelector("#refusal")?.remove();
  for (const marked of document.querySelectorAll("[aria-invalid]")) {
    marked.removeAttribute("aria-invalid");
    marked.removeAttribute("aria-describedby");
  }
}

/**
 * @param {Refusal} refusal
 * @param {Element} fallback It is shown after this, if no control is at fault.
 */
export function showRefusal(refusal, fallback) {
  clearRefusal();
  const message = make("p", refusal.message);
  message.id = "refusal";
  message.className = "refusal";
  message.role = "alert";
  const blamed = controlAtFault(refusal);
  (blamed ?? fallback).after(message);
  if (blamed) {
    blamed.closest("details")?.setAttribute("open", "");
    blamed.setAttribute("aria-invalid", "true");
    blamed.setAttribute("aria-describedby", message.id);
    blamed.focus();
  }
  message.scrollIntoView({ block: "nearest" });
}

/**
 * Several controls make up a formula, and bad cells are no field at all. There the column that is named decides.
 * @param {Refusal} refusal
 */
function controlAtFault({ place, message }) {
  if (place instanceof Element) {
    return place;
  }

  const inUse = controlsIn(document).filter(isInUse);
  const pointed = inUse.filter((each) => place && overlap(place, each.dataset.pointer));
  const named = (pointed.length > 0 ? pointed : inUse).find((each) => {
    const isColumn = each instanceof HTMLSelectElement && "columns" in each.dataset && each.value !== "";
    return isColumn && message.includes(`'${each.selectedOptions[0]?.text}'`);
  });
  return named ?? pointed.at(-1);
}

/**
 * @param {string} one
 * @param {string | undefined} other
 */
function overlap(one, other) {
  return other !== undefined && (`${one}/`.startsWith(`${other}/`) || other.startsWith(`${one}/`));
}
