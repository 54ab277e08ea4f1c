// Users' text reaches the page only through these, and so only as text.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
export function find(selector, type) {
  const found = document.querySelector(selector);
  if (!(found instanceof type)) {
    throw new Error(`The page has no ${selector}.`);
  }
  return found;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {...(Node | string)} children
 */
export function make(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @param {() => void} action
 */
export function button(text, action) {
  const made = make("button", text);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

/**
 * Frees what the link led to before.
 * @param {HTMLAnchorElement} link
 * @param {Blob} content
 * @param {string} name
 */
export function offer(link, content, name) {
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(content);
  link.download = name;
}

/** @type {(words: string, ...buttons: HTMLButtonElement[]) => HTMLLIElement} */
export const item = (words, ...buttons) => make("li", make("div", words), ...buttons);
