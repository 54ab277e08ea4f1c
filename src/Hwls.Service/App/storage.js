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
 * Keeps the first of the values that fits. False if the store is full or forbidden, and then the older one stays.
 * @type {(store: () => Storage, name: string, ...values: unknown[]) => boolean}
 */
export const remember = (store, name, ...values) =>
  values.some((value) => {
    try {
      store().setItem(`hwls.${name}`, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  });
