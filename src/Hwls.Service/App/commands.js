// The same report from a shell.

import { addressOf, hasKey, routeOf } from "./api.js";
import { find, offer } from "./dom.js";

/** @import { Fields } from "./fields.js" */

/**
 * @param {File | undefined} file None if the request holds its data.
 * @param {Fields | undefined} request None while choices are open.
 */
export function showCommands(file, request) {
  find("#commands", HTMLElement).hidden = !request;
  find("#data-note", HTMLElement).hidden = !file;
  const [json, route] = [JSON.stringify(request ?? {}), routeOf(request ?? {})];
  const path = `./${file?.name}`;
  const upload = `file=@"${path.replace(/["\\]/g, "\\$&")}"`;
  const curl = [
    `curl ${quoted(addressOf(`v1/${route}`))} -H 'Accept: text/html' -o report.html`,
    ...(hasKey() ? ['-H "X-Api-Key: $HWLS_KEY"'] : []),
    ...(file ? [`-F ${quoted(upload)}`, `--form-string ${quoted(`request=${json}`)}`] : [`--data-raw ${quoted(json)}`]),
  ];
  find("#curl-command", HTMLElement).textContent = curl.join(" \\\n  ");
  find("#hwls-command", HTMLElement).textContent =
    `printf %s ${quoted(json)} |\n  hwls ${route} ${file ? `${quoted(path)} ` : ""}--request - --output report.html`;
  if (file) {
    offer(find("#data-file", HTMLAnchorElement), file, file.name);
  }
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
