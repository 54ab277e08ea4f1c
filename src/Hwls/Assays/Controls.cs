using Hwls.Core;
using Hwls.Core.Execution;
using Hwls.Core.Prediction;
using Hwls.Models;

namespace Hwls.Assays;

/// <summary>Rows of a known amount that are not fitted. Each is read alone, as a sample would be.</summary>
internal sealed class Controls
{
    private readonly (ReadBack Nominal, Sample? Sample)[] controls;

    /// <param name="rows">The table's.</param>
    public Controls(BoundModel model, NewRows newRows, string solveFor, string? dilution, int[] rows)
    {
        var table = model.Frame.Table;
        double[] amounts = new Frame(table, rows).NumbersWithGaps(solveFor, allowText: true);
        if (rows.Where((_, index) => !(amounts[index] > 0)).ToArray() is [_, ..] lacking)
        {
            throw RefusalException
                .NotEstimable(
                    "missing-value",
                    $"The control at {table.NameRows(lacking)} has no nominal amount above 0 in column {Phrases.Quote(solveFor)}. "
                        + "Fill it in, or let 'controls.where' leave out that row."
                )
                .At("controls.where");
        }

        var reader = new TableSamples(model, newRows, solveFor, new() { Dilution = dilution });
        var samples = reader.Read(rows).ToDictionary(sample => sample.FirstRow);
        controls =
        [
            .. rows.Select(
                (row, index) =>
                    (
                        new ReadBack(row, table.RowNumber(row), amounts[index], double.NaN),
                        samples.GetValueOrDefault(row)
                    )
            ),
        ];

        // Few controls are diluted, so an empty factor is usual.
        Warnings = reader.Warnings.FindAll(warning => warning.Code != "dilution-assumed");
    }

    public int Count => controls.Length;

    public List<FitWarning> Warnings { get; }

    public ReadBack[] Compute(Calibrator calibrator) => Array.ConvertAll(controls, control =>
        {
            Cancellation.Check();
            return control.Sample is { } sample
                ? control.Nominal with
                {
                    Value = (sample.Dilution ?? 1) * calibrator.Locate(sample.Along(), sample.Mean).Estimate,
                }
                : control.Nominal with
                {
                    IsLost = true,
                };
        });
}
