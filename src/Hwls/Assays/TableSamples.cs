using Hwls.Analyses;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>Reads the samples that stand in the same table as the standards.</summary>
internal sealed class TableSamples(BoundModel model, NewRows newRows, string solveFor, CalibrateRequest request)
{
    private readonly Table table = model.Frame.Table;
    private readonly ModelOptions options = model.Plan.Options;

    public List<FitWarning> Warnings { get; } = [];

    // A sample's amount is unknown, so a group that goes by that is a new one.
    private IEnumerable<string> LabelColumns => model.Plan.LabelColumns.Where(column => !IsUnknown(column));

    private bool HasGroups => model.Plan.GroupColumns is [_, ..] columns && !columns.Any(IsUnknown);

    /// <summary>What must be equal, besides the id and the dilution, for rows to be replicates.</summary>
    private Input[] Conditions =>
        [
            .. model.Mean.Inputs.Concat(model.VarianceInputs).Where(input => !IsUnknown(input.Name)),
            .. LabelColumns.Select(column => new Input(column, IsFactor: true)),
        ];

    /// <param name="rows">The table's.</param>
    public Sample[] Read(int[] rows)
    {
        if (rows is [] || model.Response is not { } response)
        {
            return [];
        }

        string measuredColumn = SampleResponses.Columns(response, table, solveFor)[0];
        Warnings.AddRange(table.Part(rows).AllWarnings());
        var frame = new Frame(table, Complete(rows, response)) { Warnings = Warnings };
        double[] measured = frame.Numbers(measuredColumn);
        double[] responses = MeanModel.RequireFinite(response.Evaluate(frame), $"{response}", frame);
        double[] dilutions = ReadDilutions(frame);
        double[] counts = options.Summary is { } summary
            ? ReportedResults.Counts(frame, summary)
            : [.. responses.Select(_ => 1.0)];
        var ids = request.Id is null ? null : frame.Labels(request.Id);

        int[] conditions = frame.RowCount == 0 ? [] : new Grouping(frame, [], Conditions).GroupOfRow;
        Sample[] samples =
        [
            .. Enumerable
                .Range(0, frame.RowCount)
                .GroupBy(row =>
                    (Id: ids?.Codes[row] is >= 0 and var code ? code : -1 - row, conditions[row], dilutions[row])
                )
                .Select(replicates => Join([.. replicates])),
        ];
        Warnings.AddFor(
            "sample-split",
            samples
                .Where(_ => ids is not null)
                .GroupBy(sample => sample.Id)
                .Where(same => !Dilutions.AreSeries([.. same])),
            split =>
                $"The rows of {Phrases.List("sample", split.Select(id => id.Key))} differ in group or "
                + "another predictor, so each set of like rows has its own result. Compare them, or correct the rows."
        );
        return samples;

        Sample Join(int[] own)
        {
            int first = frame.TableRow(own[0]);
            string? group = HasGroups ? model.Grouping.Find(frame, own[0]) : null;
            double[] known = [.. own.Select(row => newRows.WeightAt(frame, row, solveFor)).OfType<double>()];
            bool isWeighted = known.Length == own.Length;
            double[] weights = [.. own.Select((row, index) => counts[row] * (isWeighted ? known[index] : 1))];
            int readings = (int)Math.Min(own.Sum(row => counts[row]), int.MaxValue);
            double? meanWeight = isWeighted ? weights.Sum() / readings : null;
            return new(
                ids?.At(own[0]) ?? $"row {table.RowLabel(first)}",
                Array.ConvertAll(own, row => measured[row]),
                Array.ConvertAll(own, row => responses[row]),
                () => newRows.Along(solveFor, table, first, group, meanWeight)
            )
            {
                Mean = own.Zip(weights, (row, weight) => weight * responses[row]).Sum() / weights.Sum(),
                Readings = readings,
                Group = group,
                Identity = ids?.At(own[0]) is { } id ? Sample.IdentityOf(id, model, table, first, solveFor) : null,
                FirstRow = first,
                IsInUnseenGroup = !model.Plan.LabelColumns.Any(IsUnknown) && newRows.IsUnseen(frame, own[0]),
                Dilution = request.Dilution is null ? null : dilutions[own[0]],
                Rows = [.. own.Select(row => table.RowNumber(frame.TableRow(row))).Distinct()],
            };
        }
    }

    private bool IsUnknown(string column) => table.Schema.IsSameColumn(column, solveFor);

    // A sample needs its response and its other predictors. Its group and its weight may be missing.
    private int[] Complete(int[] rows, ColumnExpression response)
    {
        var optional = model.Plan.Columns.Where(column => column.Use.HasFlag(ColumnUse.MayBeMissing));
        Column[] needed =
        [
            .. response
                .Inputs.Concat(model.Mean.Inputs)
                .Concat(model.VarianceInputs)
                .Select(input => input.Name)
                .Append(options.Summary?.Size)
                .OfType<string>()
                .Except(optional.Select(column => column.Name))
                .Where(name => !IsUnknown(name))
                .Select(table.Schema.Require)
                .Distinct(),
        ];
        var isComplete = rows.ToLookup(row => !Array.Exists(needed, column => column.IsMissing(row)));
        if (isComplete[false].Any())
        {
            var lacking = needed.Where(column => isComplete[false].Any(column.IsMissing));
            Warnings.Add(
                RowSelection.Drop(
                    table,
                    isComplete[false],
                    lacking.Select(column => column.Name),
                    options.RefuseMissing
                )
            );
        }

        int[] kept = [.. isComplete[true]];
        var others = new[] { request.Id, request.Dilution }
            .OfType<string>()
            .Concat(LabelColumns)
            .Select(table.Schema.Require);
        foreach (var column in needed.Concat(others))
        {
            StrayCells.RequireCalculated(table, column, kept);
        }

        return kept;
    }

    private double[] ReadDilutions(Frame frame)
    {
        if (request.Dilution is not { } name)
        {
            return new double[frame.RowCount];
        }

        double[] factors = frame.NumbersWithGaps(name, allowText: false);
        var rows = Enumerable.Range(0, factors.Length);
        if (rows.Where(row => factors[row] <= 0).ToArray() is [_, ..] wrong)
        {
            throw RefusalException.NotEstimable(
                "invalid-dilution",
                $"The dilution in column {Phrases.Quote(name)} is zero or negative at {frame.NameRows(wrong)}. "
                    + "Give the factor by which the sample was diluted, such as 10 for one in ten, or 1."
            );
        }

        Warnings.AddFor("dilution-assumed", rows.Where(row => double.IsNaN(factors[row])), blank =>
            $"Column {Phrases.Quote(name)} gives no dilution at {frame.NameRows(blank)}, so 1 is taken. "
            + "Fill it in, or list the column in 'table.fillDown'."
        );
        return Array.ConvertAll(factors, factor => double.IsNaN(factor) ? 1 : factor);
    }
}
