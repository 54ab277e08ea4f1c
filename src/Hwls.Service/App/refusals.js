// Why no report can be made.

export class Refusal extends Error {
  /**
   * @param {string} detail
   * @param {{ control?: string, field?: string }} [place] A control's name, or a field of the request.
   */
  constructor(detail, place) {
    super(detail);
    this.place = place ?? {};
  }

  /** @param {{ detail?: string | null, pointer?: string | null }} problem */
  static of({ detail, pointer }) {
    const names = pointer?.split("/").slice(1);
    const field = names?.map((name) => name.replaceAll("~1", "/").replaceAll("~0", "~")).join(".");
    return new Refusal(detail ?? "The service refused this.", { field });
  }

  /** @param {unknown} error */
  static from(error) {
    return error instanceof Refusal ? error : new Refusal(`The page met a fault: ${error}. Load it again.`);
  }
}
