// The formulas that the controls can write, and read back.

/**
 * @typedef {object} Parts A column that is still to be chosen is empty.
 * @property {string} response
 * @property {string} standard The internal standard that divides it, if any.
 * @property {string} shape
 * @property {{ column: string, within: string }[]} terms Each may stand within number() or factor().
 */

/** @type {Record<string, (terms: string[]) => string>} */
const SHAPES = {
  level: () => "1",
  groups: (terms) => terms.join(" * "),
  line: ([x]) => `${x}`,
  quadratic: ([x]) => `${x} + I(${x}^2)`,
  log: ([x]) => `log10(${x})`,
  logistic4: ([x]) => `logistic4(${x})`,
  logistic5: ([x]) => `logistic5(${x})`,
  saturation: ([x]) => `saturation(${x})`,
  decay: ([x]) => `decay(${x})`,
  nested: (terms) => effects([terms.join("/")]),
  crossed: effects,
  interacting: (terms) => effects([...terms, terms.join(":")]),
};

const HOLE = "`?`";
const TOKENS = /`(?:\\.|[^`\\])*`|'[^']*'|"[^"]*"|\$[A-Z]{1,3}|\p{L}[\p{L}\d._]*|[\d.]+(?:e-?\d+)?|\S/gu;

/** @param {string[]} groupings */
function effects(groupings) {
  return ["1", ...groupings.map((grouping) => `(1 | ${grouping})`)].join(" + ");
}

/**
 * A column as a formula names it.
 * @param {string} column
 */
export function nameOf(column) {
  const isPlain = /^(\p{L}[\p{L}\d._]*|\$[A-Z]{1,3})$/u.test(column) && !["pi", "TRUE", "FALSE"].includes(column);
  return isPlain ? column : `\`${column.replaceAll("`", "\\`") || "?"}\``;
}

/** @param {Parts["terms"][number] | undefined} term */
export const termOf = (term) => (term?.within ? `${term.within}(${nameOf(term.column)})` : nameOf(term?.column ?? ""));

/** @param {Parts} parts */
export function formulaOf({ response, standard, shape, terms }) {
  const left = standard === "" ? nameOf(response) : `${nameOf(response)} / ${nameOf(standard)}`;
  return `${left} ~ ${SHAPES[shape]?.(terms.length > 0 ? terms.map(termOf) : [HOLE])}`;
}

/**
 * Undefined if it has none of these shapes.
 * @type {(formula: string, shapes: string[]) => Parts | undefined}
 */
export function partsOf(formula, shapes) {
  const tokens = tokensOf(formula);
  const tilde = tokens.indexOf("~");
  const [response = "", standard = ""] = termsIn(tokens.slice(0, tilde)).map((term) => term.column);
  const terms = termsIn(tokens.slice(tilde));
  return shapes
    .map((shape) => ({ response, standard, shape, terms }))
    .find((parts) => formula === "" || isSameExpression(formulaOf(parts), formula));
}

/** @param {Parts} parts */
export const chosenIn = ({ terms }) => terms.flatMap((term) => term.column || []);

/** @param {string} formula */
export const isComplete = (formula) => formula !== "" && !formula.includes(HOLE);

/** @param {string} expression */
export const columnsIn = (expression) => termsIn(tokensOf(expression)).flatMap((term) => term.column || []);

/** @type {(one: string, other: string) => boolean} */
export const isSameExpression = (one, other) => tokensOf(one).join(" ") === tokensOf(other).join(" ");

/** @param {string} expression */
export const tokensOf = (expression) => [...(expression.match(TOKENS) ?? [])];

/** @param {string[]} tokens */
function termsIn(tokens) {
  const terms = tokens.flatMap((token, place) => {
    if (!/^[`$\p{L}]/u.test(token) || tokens[place + 1] === "(") {
      return [];
    }
    const column = token === HOLE ? "" : token.replace(/^`(.*)`$/s, "$1").replaceAll("\\`", "`");
    return { column, within: ["number", "factor"].find((call) => call === tokens[place - 2]) ?? "" };
  });
  return [...new Map(terms.map((term) => [term.column, term])).values()];
}
