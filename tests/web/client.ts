// A strict client, generated from the OpenAPI document. It needs no cast.
import { setTimeout as sleep } from "node:timers/promises";
import type { components, paths } from "hwls-api";
import createClient from "openapi-fetch";

type Schemas = components["schemas"];

/** Fits the request, whether the service answers at once or with a job. */
export async function fit(
  baseUrl: string,
  request: Schemas["FitRequest"],
  prefer?: "respond-async",
): Promise<Schemas["FitResponse"]> {
  const client = createClient<paths, `application/${string}json`>({ baseUrl });
  const { data, error } = await client.POST("/v1/fit", { body: request, params: { header: { Prefer: prefer } } });
  if (error) {
    throw new Error(`${error.code} at ${error.pointer}`);
  }
  if ("coefficients" in data) {
    return data;
  }

  let job = data;
  while (job.status === "queued" || job.status === "running") {
    await sleep(100);
    const polled = await client.GET("/v1/jobs/{id}", { params: { path: { id: job.id } } });
    if (polled.error) {
      throw new Error(polled.error.detail);
    }
    job = polled.data;
  }

  // The kind tells the compiler the result's type.
  if (job.kind === "fit" && job.result) {
    return job.result;
  }
  throw new Error(job.error?.detail ?? job.status);
}
