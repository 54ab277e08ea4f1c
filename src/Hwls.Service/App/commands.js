// "Show the request": the same report from a shell.

import { addressOf, hasKey } from "./api.js";
import { find, offer } from "./dom.js";

/**
 * @param {string} route
 * @param {File} file
 * @param {object} request
 */
export function showCommands(route, file, request) {
  const json = JSON.stringify(request);
  const path = `./${file.name}`;
  const upload = `file=@"${path.replace(/["\\]/g, "\\$&")}"`;
  const curl = [
    `curl ${quoted(addressOf(`v1/${route}`))} -H 'Accept: text/html' -o report.html`,
    ...(hasKey() ? ['-H "X-Api-Key: $HWLS_KEY"'] : []),
    `-F ${quoted(upload)}`,
    `--form-string ${quoted(`request=${json}`)}`,
  ];
  find("#curl-command", HTMLElement).textContent = curl.join(" \\\n  ");
  find("#hwls-command", HTMLElement).textContent =
    `printf %s ${quoted(json)} |\n  hwls ${route} ${quoted(path)} --request - --output report.html`;
  offer(find("#data-file", HTMLAnchorElement), file, file.name);
  find("#commands", HTMLElement).hidden = false;
  find("#no-commands", HTMLElement).textContent = "";
}

export function showNoCommands() {
  find("#commands", HTMLElement).hidden = true;
  find("#no-commands", HTMLElement).textContent = "Make the choices above first.";
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
