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

Object.assign(window, { letBoxesWin });
