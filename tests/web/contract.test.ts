import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { fit } from "./client.js";
import { document, faults, validated } from "./validator.js";

const root = fileURLToPath(new URL("../../../", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "hwls-"));
const program = join(root, "src/Hwls.Service/bin/Debug/net10.0/Hwls.Service.dll");
const service = spawn("dotnet", [program, "--urls=http://127.0.0.1:0", `--Hwls:DataDirectory=${folder}`]);
const address = await new Promise<string>((resolve, reject) => {
  service.on("exit", () => reject(new Error("The service did not start. Run dotnet build first.")));
  service.stdout.on("data", (text) => {
    const found = `${text}`.match(/http:\/\/127\.0\.0\.1:\d+/);
    if (found) {
      resolve(found[0]);
    }
  });
});

const rows = [1, 3, 2, 6].map((y, row) => ({ x: row + 1, y }));

async function post(path: string, body: string | FormData, headers: Record<string, string> = {}) {
  return validated(await fetch(address + path, { method: "POST", body, headers }), path, "post");
}

async function finished(id: string) {
  for (; ; await sleep(50)) {
    const job = await validated(await fetch(`${address}/v1/jobs/${id}`), "/v1/jobs/{id}", "get");
    if (job.finishedAt !== null) {
      return job;
    }
  }
}

function upload(file: string, request: string) {
  const form = new FormData();
  form.set("file", new Blob([new Uint8Array(readFileSync(join(root, "examples", file)))]));
  form.set("request", readFileSync(join(root, "examples", request), "utf8"));
  return form;
}

test("the document is true of the service", async (suite) => {
  suite.after(async () => {
    service.kill();
    await once(service, "exit");
    rmSync(folder, { recursive: true });
  });

  for (const path of Object.keys(document.paths).filter((each) => document.paths[each].post)) {
    const { examples } = document.paths[path].post.requestBody.content["application/json"];
    for (const name of Object.keys(examples)) {
      await suite.test(`${name} and its answers, at once and as a job`, async () => {
        const request = examples[name].value;
        assert.equal(
          faults(request, "paths", path, "post", "requestBody", "content", "application/json", "schema"),
          "",
        );
        assert.equal((await post(path, JSON.stringify(request))).code, undefined);
        const job = await post(path, JSON.stringify(request), { Prefer: "respond-async" });
        assert.equal((await finished(job.id)).status, "succeeded");
      });
    }
  }

  await suite.test("assay runs, long lists and undefined figures", async () => {
    assert((await post("/v1/fit", upload("elisa.xlsx", "elisa.json"))).acceptance.passed);
    assert((await post("/v1/fits", upload("chromatography.csv", "chromatography.json"))).fits.length > 1);
    const whole = { formula: "y ~ x", data: rows, bootstrap: { replicates: 50 }, include: ["rows", "replicates"] };
    assert.equal((await post("/v1/fit", JSON.stringify(whole))).rows.length, 4);
    const exact = { formula: "y ~ x", groups: [{ id: "a", x: [1, 2, 3], y: [2, 4, 6] }] };
    assert.equal((await post("/v1/fit", JSON.stringify(exact))).coefficients[0].pValue, null);
    const failing = { formula: "y ~ x", data: rows, by: ["x"] };
    assert.equal((await post("/v1/fits", JSON.stringify(failing))).fits[0].error.status, 422);
  });

  await suite.test("problems", async () => {
    const request = { formula: "y ~ x", data: rows };
    const problems = [
      await post("/v1/fit", "{"),
      await validated(await fetch(`${address}/v1/jobs/0`), "/v1/jobs/{id}", "get"),
      await post("/v1/fit", JSON.stringify({ ...request, bootstrap: { replicates: 1e9 } })),
      await post("/v1/fit", "{}", { "Content-Encoding": "br" }),
      await post("/v1/fit", JSON.stringify({ ...request, formula: "y ~ x + I(2 * x)" })),
    ];
    assert.deepEqual(
      problems.map((problem) => problem.status),
      [400, 404, 413, 415, 422],
    );
  });

  await suite.test("the validator refuses what the document does not allow", async () => {
    const job = await post("/v1/fit", JSON.stringify({ formula: "y ~ x", data: rows }), { Prefer: "respond-async" });
    const done = await finished(job.id);
    for (const change of [{ kind: "tables" }, { progress: null }, { extra: 1 }, { result: {} }]) {
      assert.notEqual(faults({ ...done, ...change }, "components", "schemas", "JobResponse"), "");
    }
    assert.notEqual(faults({ formula: "y ~ x", data: "x,y" }, "components", "schemas", "FitRequest"), "");
  });

  await suite.test("a generated TypeScript client fits, polls and reads a refusal", async () => {
    const atOnce = await fit(address, { formula: "y ~ x", data: rows, estimator: { method: "ols" } });
    const groups = [{ id: "a", x: [1, 2, 3, 4, 5], y: [1, 3, 2, 6, null] }];
    const queued = await fit(address, { formula: "y ~ x", groups, estimator: { method: "ols" } }, "respond-async");
    for (const result of [atOnce, queued]) {
      assert(Math.abs((result.coefficients[1]?.estimate ?? 0) - 1.4) < 1e-12);
    }
    const misspelt = fit(address, { formula: "y ~ x", data: { x: [1, 2], y: [1, 2] }, group: "dya" });
    await assert.rejects(misspelt, /unknown-column at \/group/);
  });
});
