// The browser's stores. It may refuse even to name one, so each is reached through a function.

/** @type {(store: () => Storage, name: string) => unknown} */
export function recall(store, name) {
  try {
    return JSON.parse(store().getItem(`hwls.${name}`) ?? "null");
  } catch {
    return null;
  }
}

/**
 * False if the store is full or forbidden. The older value goes in any case.
 * @type {(store: () => Storage, name: string, value: unknown) => boolean}
 */
export function remember(store, name, value) {
  try {
    store().removeItem(`hwls.${name}`);
    store().setItem(`hwls.${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
