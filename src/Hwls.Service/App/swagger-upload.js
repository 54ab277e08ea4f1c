// Swagger UI prefills an upload's `request` part, and the service refuses a field that is given twice.
// So a box that the user has filled in takes the place of that field.

/** @param {{ url: string, body?: unknown }} request */
async function letBoxesWin(request) {
  const form = request.body;
  if (!(form instanceof FormData)) {
    return request;
  }

  const part = form.get("request") ?? "";
  const fields = parsed(typeof part === "string" ? part : await part.text());
  if (fields) {
    for (const box of new URL(request.url, location.href).searchParams.keys()) {
      for (const holder of [fields, fields.estimator, fields.bootstrap, fields.table, fields.summary]) {
        delete holder?.[box];
      }
    }
    form.set("request", JSON.stringify(fields));
  }
  return request;
}

/** @param {string} json */
function parsed(json) {
  try {
    return JSON.parse(json);
  } catch {
    // It is sent as it stands, and the service says where it is ill-formed.
    return undefined;
  }
}

/** @typedef {{ value: unknown, pathMethod: string[] }} Setting */
/**
 * @typedef {object} System
 * @property {Record<"requestContentType" | "requestBodyValue", (...pathMethod: string[]) => unknown>} oas3Selectors
 * @property {Record<"setRequestBodyValue" | "setRetainRequestBodyValueFlag", (setting: Setting) => void>} oas3Actions
 */

/** A plugin. Swagger UI would carry an upload's form over into the JSON editor; here each type keeps its own body. */
function keepBodiesApart() {
  const bodies = new Map();

  /** @type {(original: (setting: Setting) => void, system: System) => (setting: Setting) => void} */
  const setRequestContentType =
    (original, { oas3Selectors, oas3Actions }) =>
    (setting) => {
      const { value: type, pathMethod } = setting;
      const before = oas3Selectors.requestContentType(...pathMethod);
      const body = oas3Selectors.requestBodyValue(...pathMethod);
      original(setting);
      if (before && before !== type) {
        bodies.set(`${pathMethod} ${before}`, typeof body === "string" ? body : undefined);
        oas3Actions.setRetainRequestBodyValueFlag({ value: false, pathMethod });
        oas3Actions.setRequestBodyValue({ value: bodies.get(`${pathMethod} ${type}`), pathMethod });
      }
    };
  return { statePlugins: { oas3: { wrapActions: { setRequestContentType } } } };
}

Object.assign(window, { letBoxesWin, keepBodiesApart });
