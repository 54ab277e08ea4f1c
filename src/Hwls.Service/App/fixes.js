// Warnings' fixes: JSON merge patches (RFC 7396), laid over what the controls ask for.

import { button, find, make } from "./dom.js";

/** @import { Schemas } from "./api.js" */
/** @typedef {{ [field: string]: unknown }} Fields */

const READING_FIELDS = ["sheet", "table", "where", "decimal", "delimiter", "encoding"];

/** @type {Fields[]} */
let applied = [];

/** @param {Fields} fix */
export const concernsReading = (fix) => Object.keys(fix).every((field) => READING_FIELDS.includes(field));

/** @param {Fields} request */
export const withFixes = (request) => applied.reduce(patched, request);

/** @param {Fields} request */
export const withReadingFixes = (request) => applied.filter(concernsReading).reduce(patched, request);

/**
 * @param {Fields} fix
 * @param {(undone: Fields) => void} onUndo
 */
export function applyFix(fix, onUndo) {
  const undo = button("Undo", () => {
    keepFixes((each) => each !== fix);
    onUndo(fix);
  });
  applied.push(fix);
  find("#applied", HTMLElement).append(make("li", `In force: ${describe(fix)}.`, undo));
}

/** @param {(fix: Fields) => boolean} stays */
export function keepFixes(stays) {
  const items = [...find("#applied", HTMLElement).children];
  for (const [index, fix] of applied.entries()) {
    if (!stays(fix)) {
      items[index]?.remove();
    }
  }
  applied = applied.filter(stays);
}

/**
 * @param {Schemas["WarningResponse"]} warning
 * @param {(fix: Fields) => void} onFix
 */
export function warningItem({ message, fix }, onFix) {
  return make("li", message, ...(fix ? [button(`Fix it: ${describe(fix)}`, () => onFix(fix))] : []));
}

/**
 * @param {unknown} value
 * @returns {value is Fields}
 */
function isFields(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/**
 * @param {Fields} target
 * @param {Fields} patch
 * @returns {Fields}
 */
function patched(target, patch) {
  // In a Map, a column named __proto__ is a name like any other.
  const fields = new Map(Object.entries(target));
  for (const [name, value] of Object.entries(patch)) {
    const old = fields.get(name);
    if (value === null) {
      fields.delete(name);
    } else {
      fields.set(name, isFields(value) ? patched(isFields(old) ? old : {}, value) : value);
    }
  }
  return Object.fromEntries(fields);
}

/**
 * @param {Fields} fix
 * @returns {string}
 */
function describe(fix) {
  const changes = Object.entries(fix).map(([name, value]) => {
    if (isFields(value)) {
      return describe(value);
    }
    return value === null ? `drop ${name}` : `set ${name} to ${String(value)}`;
  });
  return changes.filter((change) => change !== "").join(", ");
}
