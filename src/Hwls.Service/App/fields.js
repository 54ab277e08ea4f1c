// JSON objects, and merge patches on them (RFC 7396). A request may come from any file, so no reader trusts its types.

/** @typedef {{ [field: string]: unknown }} Fields */
/** @typedef {string | string[]} Path With points between the names, or as a list where a name is the user's. */

/**
 * @param {unknown} value
 * @returns {value is Fields}
 */
export const isFields = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** @type {(one: unknown, other: unknown) => boolean} */
export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** @type {(path: Path) => string[]} */
const namesOf = (path) => (Array.isArray(path) ? path : path.split("."));

/** @type {(fields: unknown, path: Path) => unknown} */
export const at = (fields, path) =>
  namesOf(path).reduce(
    (value, name) => (isFields(value) && Object.hasOwn(value, name) ? (value[name] ?? undefined) : undefined),
    fields,
  );

/** @type {(value: unknown) => string} */
export const asText = (value) => (typeof value === "string" ? value : (JSON.stringify(value ?? undefined) ?? ""));

/** @type {(fields: unknown, path: Path) => string} */
export const textAt = (fields, path) => asText(at(fields, path));

/** @type {(fields: unknown, path: Path) => unknown[]} */
export const listAt = (fields, path) => [at(fields, path) ?? []].flat();

/** @type {(fields: unknown, path: Path) => string[]} */
export const textsAt = (fields, path) => listAt(fields, path).map(asText);

/** @type {(fields: unknown, path: Path) => string[]} */
export function namesAt(fields, path) {
  const found = at(fields, path);
  return isFields(found) ? Object.keys(found) : [];
}

/**
 * The patch that sets one field. An empty text or list removes it.
 * @type {(path: Path, value: unknown) => Fields}
 */
export function setting(path, value) {
  const [name = "", ...inner] = namesOf(path);
  if (inner.length > 0) {
    return { [name]: setting(inner, value) };
  }
  return { [name]: value === "" || isSame(value, []) ? null : (value ?? null) };
}

/** @type {(target: Fields, patch: Fields) => Fields} */
export const patched = (target, patch) => merged(target, patch, false);

/**
 * One patch with the effect of several.
 * @type {(...patches: Fields[]) => Fields}
 */
export const joined = (...patches) => patches.reduce((all, patch) => merged(all, patch, true), {});

/** @type {(fields: Fields, paths: Path[]) => Fields} */
export const only = (fields, paths) =>
  joined(...paths.filter((path) => at(fields, path) !== undefined).map((path) => setting(path, at(fields, path))));

/** @type {(paths: Path[]) => Fields} */
export const removing = (paths) => joined(...paths.map((path) => setting(path, null)));

/** @type {(target: Fields, patch: Fields, keepsNulls: boolean) => Fields} */
function merged(target, patch, keepsNulls) {
  // In a Map, a column named __proto__ is a name like any other.
  const fields = new Map(Object.entries(target));
  for (const [name, value] of Object.entries(patch)) {
    const old = fields.get(name);
    const next = isFields(value) ? merged(isFields(old) ? old : {}, value, keepsNulls) : value;
    const isEmptied = isSame(next, {}) && !isSame(value, {}) && !MEANT_WHEN_EMPTY.includes(name);
    if (!keepsNulls && (next === null || isEmptied)) {
      fields.delete(name);
    } else {
      fields.set(name, next);
    }
  }
  return Object.fromEntries(fields);
}

const MEANT_WHEN_EMPTY = ["acceptance", "detection", "precision", "values"];

/**
 * The paths of all that is no object, or an empty one.
 * @type {(fields: Fields) => string[][]}
 */
export const leavesOf = (fields) =>
  Object.entries(fields).flatMap(([name, value]) =>
    isFields(value) && !isSame(value, {}) ? leavesOf(value).map((path) => [name, ...path]) : [[name]],
  );

/**
 * Whether one is the other, or lies inside it.
 * @type {(one: Path, other: Path) => boolean}
 */
export const overlap = (one, other) => namesOf(one).every((name, depth) => name === (namesOf(other)[depth] ?? name));
