// How far a job has come, and how long it will take.

import { find } from "./dom.js";

/** @import { Schemas } from "./api.js" */

const SHORTEST_SAMPLE = 1000;

/**
 * The time left is at the pace since the first work was seen done, which leaves out the wait and the start.
 * @returns {(job: Schemas["JobResponse"]) => void}
 */
export function progressShower() {
  const bar = find("#progress", HTMLProgressElement);
  const status = find("#status", HTMLElement);
  bar.removeAttribute("value");
  status.textContent = "Sending...";

  /** @type {{ share: number, time: number, total: number } | undefined} */
  let first;
  return ({ status: stage, progress: { completed, total } }) => {
    if (stage === "queued" || !(total > 0)) {
      status.textContent = stage === "queued" ? "Waiting for a worker..." : "Computing...";
      return;
    }

    const [share, time] = [completed / total, performance.now()];
    // The total grows as the job learns of more work, and an earlier share is then of something else.
    if (first?.total !== total) {
      first = share > 0 ? { share, time, total } : undefined;
    }

    const pace = first && time - first.time >= SHORTEST_SAMPLE ? (share - first.share) / (time - first.time) : 0;
    const seconds = Math.ceil((1 - share) / pace / 1000);
    const left = seconds < 90 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
    bar.value = share;
    status.textContent = `${Math.floor(100 * share)}% done${pace > 0 ? `, about ${left} left` : ""}.`;
  };
}
