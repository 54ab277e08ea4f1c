// Swagger UI prefills an upload's `request` part with an example, and the service refuses a field that is given twice.
// So while that example is untouched, the boxes that the user has filled in take its place.

/**
 * @param {{ url: string, body?: unknown }} request
 */
async function letBoxesWin(request) {
  const form = request.body;
  if (!(form instanceof FormData)) {
    return request;
  }

  const url = new URL(request.url, location.href);
  const example = await exampleOf(url.pathname);
  const part = form.get("request") ?? "";
  const text = typeof part === "string" ? part : await part.text();
  if (text.replace(/\s/g, "") !== JSON.stringify(example).replace(/\s/g, "")) {
    return request;
  }

  const boxes = url.searchParams;
  const rest = boxes.has("formula") ? {} : example;
  form.set(
    "request",
    JSON.stringify(rest, (field, value) => (boxes.has(field) ? undefined : value)),
  );
  return request;
}

/**
 * @param {string} path
 * @returns {Promise<unknown>}
 */
async function exampleOf(path) {
  const api = await (await fetch("../openapi/v1.json")).json();
  const operation = api.paths[path.slice(path.lastIndexOf("/v1/"))].post;
  return operation.requestBody.content["multipart/form-data"].schema.properties.request.example;
}

Object.assign(window, { letBoxesWin });
