// The files of the walk-throughs, with a request for each.

/** @import { Schemas } from "./api.js" */

/** @type {{ label: string, file: string, isFirst?: true, request: Partial<Schemas["FitsRequest"]> }[]} */
export const EXAMPLES = [
  {
    label: "an assay over 15 days",
    file: "assay.csv",
    isFirst: true,
    request: { formula: "y ~ x", group: "day", predict: { data: { x: [5, 20] } } },
  },
  {
    label: "an ELISA plate",
    file: "elisa.xlsx",
    isFirst: true,
    request: {
      formula: "OD450 ~ logistic4(Conc)",
      calibrate: { where: "Type == 'sample'", id: "Sample", dilution: "Dilution" },
      acceptance: { tolerance: 0.2, lowestTolerance: 0.25 },
      detection: {},
    },
  },
  {
    label: "seven laboratories",
    file: "laboratories.csv",
    isFirst: true,
    request: { formula: "lead ~ 1", group: "lab", summary: { sd: "sd", size: "n" } },
  },
  {
    label: "a chromatography run",
    file: "chromatography.csv",
    isFirst: true,
    request: {
      formula: "Area / `ISTD Area` ~ `Exp. Conc.`",
      by: ["Compound"],
      calibrate: { where: "`Sample Type` == 'Sample'", id: "Sample Name", dilution: "Dil." },
      acceptance: {},
      detection: {},
    },
  },
  {
    label: "which buffers differ",
    file: "buffers.csv",
    request: { formula: "purity ~ buffer * storage", means: { of: ["buffer"], by: ["storage"], compare: "pairs" } },
  },
  {
    label: "a precision study",
    file: "precision.csv",
    request: { formula: "glucose ~ 1 + (1 | site/day/run)", by: ["level"], precision: {} },
  },
  {
    label: "whether laboratories agree",
    file: "laboratories.csv",
    request: { formula: "lead ~ 1", group: "lab", summary: { sd: "sd", size: "n" }, precision: {} },
  },
  {
    label: "a run with controls",
    file: "run.csv",
    request: {
      formula: "ratio ~ conc",
      title: "Caffeine in plasma, run 12",
      estimator: { method: "ols" },
      covariance: "model",
      weights: "1/conc^2",
      calibrate: { where: "type == 'sample'", id: "name", dilution: "dilution" },
      controls: { where: "type == 'qc'" },
      acceptance: { rules: "chromatography" },
      exclude: [{ row: 7, reason: "air in the syringe" }],
    },
  },
  {
    label: "samples on six plates",
    file: "plates.csv",
    request: { formula: "od ~ logistic4(conc)", group: "plate", calibrate: { where: "type == 'sample'", id: "name" } },
  },
  {
    label: "potency over six plates",
    file: "potency.csv",
    request: { formula: "od ~ logistic4(dose)", group: "plate", potency: { of: "lot", reference: "standard" } },
  },
];
