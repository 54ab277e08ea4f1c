// The files of the walk-throughs, with the choices that suit each, by the names of the controls.

/** @type {{ label: string, file: string, choices: Record<string, string> }[]} */
export const EXAMPLES = [
  {
    label: "an assay over 15 days",
    file: "assay.csv",
    choices: { task: "line", response: "y", dose: "x", group: "day", predict: "5; 20" },
  },
  {
    label: "an ELISA plate",
    file: "elisa.xlsx",
    choices: {
      task: "calibrate",
      response: "OD450",
      dose: "Conc",
      shape: "logistic4",
      role: "Type",
      roleLabel: "sample",
      id: "Sample",
      dilution: "Dilution",
      tolerance: "0.2 0.25",
      detection: "yes",
    },
  },
  {
    label: "seven laboratories",
    file: "laboratories.csv",
    choices: { task: "combine", response: "lead", source: "lab", sd: "sd", size: "n" },
  },
  {
    label: "a chromatography run",
    file: "chromatography.csv",
    choices: {
      task: "calibrate",
      response: "Area",
      standard: "ISTD Area",
      dose: "Exp. Conc.",
      role: "Sample Type",
      roleLabel: "Sample",
      id: "Sample Name",
      dilution: "Dil.",
      tolerance: "0.15 0.2",
      detection: "yes",
      by: "Compound",
    },
  },
];
