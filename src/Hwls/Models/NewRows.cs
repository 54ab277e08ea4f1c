using Hwls.Core.Estimators;
using Hwls.Core.Prediction;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Turns new rows into points at which a fit can be applied.</summary>
internal sealed class NewRows(BoundModel model, Estimator estimator)
{
    private readonly Lazy<Dictionary<string, int>> groupIndex = new(() => GroupIndex(model.Data, estimator));
    private readonly Dictionary<string, StandardRange> ranges = [];
    private readonly Dictionary<string, Assays.KnownWeights> carried = [];

    private WeightsSource? Arithmetic =>
        model.Plan.Weights is { } weights && weights.IsArithmetic(model.Frame.Table.Schema) ? weights : null;

    /// <summary>The fitted range of a numeric predictor.</summary>
    public StandardRange RangeOf(string predictor)
    {
        if (!ranges.TryGetValue(predictor, out var range))
        {
            bool isDose = model.Plan.Curve is { Named.EndsAtZero: true, Expression: Formulas.NameExpression };
            range = StandardRange.Of(model.Frame.Numbers(predictor)) with
            {
                EndsAtZero = isDose,
                IsMonotone = model.Plan.Curve is { Named: not null, Expression: Formulas.NameExpression },
            };
            ranges[predictor] = range;
        }

        return range;
    }

    /// <summary>Reads new rows, whose names then mean what they did in the fitted data.</summary>
    public static Table Read(BoundModel model, ReadOnlyMemory<byte> json, string field, Resources resources)
    {
        var table = JsonTable.ReadData(json, field, model.WantedOfNewRows(), null, resources);
        table.Schema.Fitted = model.Frame.Table.Schema;
        return table;
    }

    /// <summary>One row with no columns, for a model whose only predictor is the one that varies.</summary>
    public static Table EmptyRow(BoundModel model, string field) =>
        Read(model, "{}"u8.ToArray(), field, Resources.Default);

    /// <summary>A request's values of the other predictors, which may be left out if there are none.</summary>
    /// <param name="replicates">So many rows will do too.</param>
    public static Table ReadOne(
        BoundModel model,
        DataSource? data,
        string field,
        Analyses.RequestContext context,
        int replicates = 1
    )
    {
        var row = data is null
            ? EmptyRow(model, field)
            : Read(model, data.In(context.Submission), field, context.Resources);
        RefusalException.RequireOption(
            row.RowCount == 1 || row.RowCount == replicates,
            field,
            """one value for each other predictor, such as {"kind": "b"}"""
                + (replicates > 1 ? $", or one for each of the {replicates} readings" : "")
        );
        return row;
    }

    /// <summary>Puts a sample's group among its data, since the column may be a predictor too.</summary>
    public static void AddGroup(BoundModel model, Table row, string group, string field)
    {
        if (model.Plan.Group is not { } name)
        {
            return;
        }

        if (row.Schema.Find(name) is null)
        {
            row.AddCell(model.Frame.Table.Schema.Require(name).Name, model.Grouping.Find(group) ?? group);
        }
        else if (
            Frame.Whole(row).Labels(name).At(0) is { } label
            && (model.Grouping.Find(label) ?? label) != (model.Grouping.Find(group) ?? group)
        )
        {
            throw RefusalException.InvalidOption(
                field,
                $"{field} is {Phrases.Quote(group)}, but its data give "
                    + $"{Phrases.Quote(name)} as {Phrases.Quote(label)}. Remove one."
            );
        }
    }

    /// <summary>
    /// The model's own spelling of a numeric predictor, which need not be named if it is the only one.
    /// </summary>
    public static string RequirePredictor(BoundModel model, string? name, string field)
    {
        string[] numeric = [.. model.Mean.Inputs.Where(input => !input.IsFactor).Select(input => input.Name)];
        var schema = model.Frame.Table.Schema;
        string? only = numeric.Length == 1 ? numeric[0] : null;
        string? found = name is null ? only : Array.Find(numeric, input => schema.IsSameColumn(input, name));
        if (found is not null)
        {
            return found;
        }

        string given = name is null ? "" : $", not {Phrases.Quote(name)}";
        string choices = numeric.Length == 0 ? "none" : Phrases.List("numeric predictor", numeric);
        throw RefusalException.Invalid(
            "unknown-column",
            $"'{field}' must name a numeric predictor{given}. The formula has {choices}."
        );
    }

    /// <summary>The rows that name a group which the fitted data do not have.</summary>
    public IEnumerable<int> InUnseenGroups(Table table)
    {
        var frame = Frame.Whole(table);
        return Enumerable.Range(0, table.RowCount).Where(row => IsUnseen(frame, row));
    }

    public bool IsUnseen(Frame frame, int row) =>
        model.Grouping.IsUnseen(frame, row) || model.Effects?.HasUnseenLevel(frame, row) == true;

    /// <summary>One point to each row, which may carry the group and weights columns.</summary>
    public NewPoint[] Points(Table table)
    {
        var frame = Frame.Whole(table);
        var mean = model.Mean.BindFinite(frame);
        var covariates = model.ReadCovariates(frame, estimator);
        double[][] effects = model.Effects?.Encode(frame) ?? [];
        return
        [
            .. Enumerable
                .Range(0, table.RowCount)
                .Select(row => new NewPoint(
                    (coefficients, gradient) => mean(row, coefficients, gradient),
                    name => covariates[name][row]
                )
                {
                    Group = IndexOf(model.Grouping.Find(frame, row)),
                    GroupIsNamed = model.Plan.GroupColumns is not [],
                    Levels = model.Effects?.LevelsAt(frame, row, IndexOf(model.Grouping.Find(frame, row))) ?? [],
                    Weight = WeightAt(frame, row),
                    Effects = Array.ConvertAll(effects, column => column[row]),
                }),
        ];
    }

    /// <summary>The point at each value of one predictor, with the others as in the table's only row.</summary>
    public Func<double, NewPoint> Along(string predictor, Table others, string? group, double? weight) =>
        Along(
            predictor,
            others,
            0,
            group is null ? GroupIn(others) : model.Grouping.Find(group),
            weight ?? WeightAt(Frame.Whole(others), 0, predictor)
        );

    /// <summary>The same at any row of a table.</summary>
    /// <param name="group">A fitted group's id, or null for a new group.</param>
    /// <param name="levels">Its levels of the groupings that have effects, in place of those that it names.</param>
    public Func<double, NewPoint> Along(
        string predictor,
        Table table,
        int row,
        string? group,
        double? weight,
        int?[]? levels = null
    )
    {
        var template = new NewPoint((_, _) => double.NaN, _ => double.NaN)
        {
            Group = IndexOf(group),
            GroupIsNamed = true,
            Levels = levels ?? model.Effects?.LevelsAt(new(table, [row]), 0, IndexOf(group), predictor) ?? [],
            Weight = weight,
        };
        double[] value = [RangeOf(predictor).Highest];
        var frame = new Frame(table, [row]) { Override = (predictor, value) };
        var weightAt = weight is null ? WeightAlong(predictor, table, row) : null;
        model.Mean.BindFinite(frame);
        model.ReadCovariates(frame, estimator);
        model.Effects?.Encode(frame);

        // The frame is reused, so a point holds only until the next is asked for.
        return x =>
        {
            value[0] = x;
            var mean = model.Mean.Bind(frame);
            return template with
            {
                Mean = (coefficients, gradient) => mean(0, coefficients, gradient),
                Weight = weight ?? weightAt?.Invoke(x),
                Covariate = name => model.ReadCovariates(frame, estimator, requireFinite: false)[name][0],
                Effects = Array.ConvertAll(model.Effects?.Encode(frame, requireFinite: false) ?? [], column =>
                    column[0]
                ),
            };
        };
    }

    /// <summary>
    /// The same for a model with one predictor. Where the variance rests on another column, it is unknown.
    /// </summary>
    public Func<double, NewPoint> AlongOnly(string predictor)
    {
        var empty = EmptyRow(model, "report");
        if (model.VarianceInputs.All(input => empty.Schema.IsSameColumn(input.Name, predictor)))
        {
            return Along(predictor, empty, null, null);
        }

        return x =>
        {
            var mean = model.Mean.Bind(new Frame(empty, [0]) { Override = (predictor, [x]) });
            return new((coefficients, gradient) => mean(0, coefficients, gradient), _ => double.NaN)
            {
                Effects = [.. model.Effects?.Names.Select(_ => double.NaN) ?? []],
                Levels = new int?[model.Effects?.GroupingCount ?? 0],
            };
        };
    }

    /// <summary>The rows in which some numeric predictor lies outside its fitted range.</summary>
    public int[] Extrapolated(Table table)
    {
        var frame = Frame.Whole(table);
        var inputs = model
            .Mean.Inputs.Where(input => !input.IsFactor)
            .Select(input => (Values: frame.Numbers(input.Name), Range: RangeOf(input.Name)))
            .ToArray();
        return
        [
            .. Enumerable
                .Range(0, table.RowCount)
                .Where(row =>
                    Array.Exists(inputs, input =>
                        input.Values[row] < input.Range.Lowest || input.Values[row] > input.Range.Highest
                    )
                ),
        ];
    }

    /// <summary>Null where a row gives no weight.</summary>
    /// <param name="unknown">A predictor whose value in the row must not be used.</param>
    public double? WeightAt(Frame frame, int row, string? unknown = null)
    {
        if (Arithmetic is { } weights)
        {
            var single = new Frame(frame.Table, [frame.TableRow(row)]);
            return ColumnsOf(weights).All(name => !IsSame(name, unknown) && Has(single, name))
                ? Usable(weights.Evaluate(single)[0])
                : null;
        }
        if (
            (model.Plan.Options.Weights ?? model.Plan.Options.StandardErrors) is not { } name
            || frame.Table.Schema.Find(name) is not { } column
            || column.IsMissing(frame.TableRow(row))
        )
        {
            return null;
        }

        if (model.Plan.Options.StandardErrors is not null)
        {
            return ReportedResults.Precisions(new(frame.Table, [frame.TableRow(row)]), name)[0];
        }

        return column.Number(frame.TableRow(row)) is > 0 and var weight
            ? weight
            : throw RefusalException.NotEstimable(
                "negative-weight",
                $"In {frame.Table.Schema.Title}, the weight at {frame.NameRows([row])} is not a positive "
                    + "number. Give its precision on the scale of the fitted weights."
            );
    }

    private static bool Has(Frame row, string name) => row.Table.Schema.Find(name)?.IsMissing(row.TableRow(0)) == false;

    private static double? Usable(double weight) => weight > 0 && double.IsFinite(weight) ? weight : null;

    private bool IsSame(string name, string? other) =>
        other is not null && model.Frame.Table.Schema.IsSameColumn(name, other);

    private IEnumerable<string> ColumnsOf(WeightsSource weights) =>
        weights
            .Uses(model.Frame.Table.Schema)
            .Select(column => column.Name)
            .Where(model.Frame.Table.Schema.IsColumnName);

    // Weights such as 1/x^2 follow an unknown's amount. Below the standards they would grow without end, and are held.
    // Those that need more than the row has, as 1/y^2 may, are carried over from the standards.
    private Func<double, double?>? WeightAlong(string predictor, Table table, int row)
    {
        if (Arithmetic is not { } weights || model.Data.Source.Weights is not { } known)
        {
            return null;
        }

        if (ColumnsOf(weights).All(name => IsSame(name, predictor) || Has(new(table, [row]), name)))
        {
            double lowest = RangeOf(predictor).Lowest;
            return x =>
                Usable(weights.Evaluate(new(table, [row]) { Override = (predictor, [Math.Max(x, lowest)]) })[0]);
        }

        if (!carried.TryGetValue(predictor, out var between))
        {
            between = new(model.Frame.Numbers(predictor), known);
            carried[predictor] = between;
        }

        return x => Usable(between.At(x));
    }

    // A group that the estimator merged answers for each of its members.
    private static Dictionary<string, int> GroupIndex(DataSet data, Estimator estimator)
    {
        var (arranged, merged) = estimator.Arrange(data);
        var index = arranged
            .GroupIds.Index()
            .DistinctBy(group => group.Item)
            .ToDictionary(group => group.Item, group => group.Index);
        foreach (var (member, id) in merged.SelectMany(group => group.Members.Select(member => (member, group.Id))))
        {
            index[member] = index[id];
        }

        return index;
    }

    private string? GroupIn(Table row) =>
        model.Plan.GroupColumns is [] ? null : model.Grouping.Find(Frame.Whole(row), 0);

    private int? IndexOf(string? group) =>
        group is not null && groupIndex.Value.TryGetValue(group, out int index) ? index : null;
}
