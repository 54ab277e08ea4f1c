// Holds JSON to the OpenAPI document, strictly: null must be allowed at every level, and every field declared.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import formats from "ajv-formats";

export const document = JSON.parse(readFileSync(new URL("../../../docs/openapi.json", import.meta.url), "utf8"));

const closed = structuredClone(document);
for (const name of Object.keys(closed.components.schemas)) {
  const schema = closed.components.schemas[name];
  if (schema.properties) {
    schema.additionalProperties = false;
  }
}

const ajv = new Ajv({ strict: true, strictRequired: false });
formats.default(ajv);
ajv.addVocabulary([...Object.keys(document), "example", "x-extensible-enum"]);
ajv.addSchema(closed, "api");

/** What is wrong with the value, under the schema at that place in the document. */
export function faults(value: unknown, ...place: string[]): string {
  const steps = place.map((step) => encodeURIComponent(step.replaceAll("/", "~1")));
  const validate = ajv.getSchema(`api#/${steps.join("/")}`);
  assert(validate, `The document has no ${place.join(" ")}.`);
  return validate(value) ? "" : ajv.errorsText(validate.errors);
}

/** Its status, its type and its body must all be declared. */
export async function validated(reply: Response, path: string, method: string) {
  const type = reply.headers.get("Content-Type")?.split(";")[0] ?? "";
  const body = JSON.parse(await reply.text());
  assert.equal(faults(body, "paths", path, method, "responses", `${reply.status}`, "content", type, "schema"), "");
  return body;
}
