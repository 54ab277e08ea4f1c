using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Data.Tables;

namespace Hwls.Data.Models;

/// <summary>Turns new rows into points at which a fit can be applied.</summary>
internal sealed class NewRows(BoundModel model, Estimator estimator)
{
    private readonly Lazy<Dictionary<string, int>> groupIndex = new(() => GroupIndex(model.Data, estimator));

    /// <summary>The fitted range of a numeric predictor.</summary>
    public (double Lowest, double Highest) RangeOf(string predictor) => (model.Frame.Numbers(predictor).Min(), model.Frame.Numbers(predictor).Max());

    /// <summary>One row with no columns, for a model whose only predictor is the one that varies.</summary>
    public static Table EmptyRow(string field) => JsonTable.ReadData("{}"u8.ToArray(), field, new WantedColumns(), DecimalMark.Point, Allowance.Default);

    /// <summary>The model's own spelling of a numeric predictor, which need not be named if it is the only one.</summary>
    public static string RequirePredictor(BoundModel model, string? name, string field)
    {
        string[] numeric = [.. model.Mean.Inputs.Where(input => !input.IsFactor).Select(input => input.Name)];
        string? found = name is null ? (numeric is [var only] ? only : null) : Array.Find(numeric, input => input == name) ?? Array.Find(numeric, input => Spelling.Key(input) == Spelling.Key(name));
        return found ?? throw RefusalException.Invalid(
            "unknown-column",
            $"'{field}' must name a numeric predictor{(name is null ? "" : $", not {Phrases.Quote(name)}")}. The formula has {(numeric.Length == 0 ? "none" : Phrases.List("numeric predictor", numeric))}.");
    }

    /// <summary>The rows that name a group which the fitted data do not have.</summary>
    public IEnumerable<int> InUnseenGroups(Table table)
    {
        var frame = Frame.Whole(table);
        return model.Plan.Options.Group is { } column && table.Find(column) is not null
            ? Enumerable.Range(0, table.RowCount).Where(row => frame.Labels(column).At(row) is { } label && model.Grouping.Find(label) is null)
            : [];
    }

    /// <summary>One point to each row, which may carry the group and weights columns.</summary>
    public NewPoint[] Points(Table table)
    {
        var frame = Frame.Whole(table);
        var mean = model.Mean.BindFinite(frame);
        var covariates = model.ReadCovariates(frame, estimator);
        return [.. Enumerable.Range(0, table.RowCount).Select(row => new NewPoint((coefficients, gradient) => mean(row, coefficients, gradient), name => covariates[name][row])
        {
            Group = IndexOf(model.Grouping.Find(frame, row)),
            GroupIsNamed = model.Plan.Options.Group is not null,
            Weight = WeightAt(frame, row),
        })];
    }

    /// <summary>The point at each value of one predictor, with the others as in the table's only row.</summary>
    public Func<double, NewPoint> Along(string predictor, Table others, string? group, double? weight)
    {
        var template = new NewPoint((_, _) => double.NaN, _ => double.NaN)
        {
            Group = IndexOf(group is not null ? model.Grouping.Find(group) : model.Plan.Options.Group is null ? null : model.Grouping.Find(Frame.Whole(others), 0)),
            GroupIsNamed = true,
            Weight = weight ?? WeightAt(Frame.Whole(others), 0),
        };
        double[] value = [RangeOf(predictor).Highest];
        var frame = new Frame(others, [0]) { Override = (predictor, value) };
        model.Mean.BindFinite(frame);
        model.ReadCovariates(frame, estimator);

        // The frame is reused, so a point holds only until the next is asked for.
        return x =>
        {
            value[0] = x;
            var mean = model.Mean.Bind(frame);
            return template with { Mean = (coefficients, gradient) => mean(0, coefficients, gradient), Covariate = name => model.ReadCovariates(frame, estimator, requireFinite: false)[name][0] };
        };
    }

    /// <summary>The rows in which some numeric predictor lies outside its fitted range.</summary>
    public int[] Extrapolated(Table table)
    {
        var frame = Frame.Whole(table);
        var inputs = model.Mean.Inputs.Where(input => !input.IsFactor).Select(input => (Values: frame.Numbers(input.Name), Range: RangeOf(input.Name))).ToArray();
        return [.. Enumerable.Range(0, table.RowCount).Where(row => Array.Exists(inputs, input => input.Values[row] < input.Range.Lowest || input.Values[row] > input.Range.Highest))];
    }

    /// <summary>Measured values of the response column, on the scale of the formula's left side.</summary>
    public static double[] TransformResponses(BoundModel model, IReadOnlyList<double> measured, string field)
    {
        if (model.Response is not { Inputs: [_] } response)
        {
            return [.. measured];
        }

        double[][] column = [[.. measured]];
        double[] values = [.. measured.Select((_, row) => response.Tape.Evaluate([], column, row, []))];
        return Array.TrueForAll(values, double.IsFinite)
            ? values
            : throw RefusalException.NotEstimable("non-finite-term", $"{Phrases.Quote(response.ToString())} is not finite for a value in {field}. Give responses as measured, in the units of the data's column.");
    }

    // A group that the estimator merged answers for each of its members.
    private static Dictionary<string, int> GroupIndex(DataSet data, Estimator estimator)
    {
        var (arranged, merged) = estimator.Arrange(data);
        var index = arranged.GroupIds.Index().DistinctBy(group => group.Item).ToDictionary(group => group.Item, group => group.Index);
        foreach (var (member, id) in merged.SelectMany(group => group.Members.Select(member => (member, group.Id))))
        {
            index[member] = index[id];
        }

        return index;
    }

    private int? IndexOf(string? group) => group is not null && groupIndex.Value.TryGetValue(group, out int index) ? index : null;

    private double? WeightAt(Frame frame, int row)
    {
        if (model.Plan.Options.Weights is not { } name || frame.Table.Find(name) is not { } column || column.IsMissing(row))
        {
            return null;
        }

        return column.Number(row) is > 0 and var weight
            ? weight
            : throw RefusalException.NotEstimable("negative-weight", $"In {frame.Table.Title}, the weight at {frame.NameRows([row])} is not a positive number. Give its precision on the scale of the fitted weights.");
    }
}
