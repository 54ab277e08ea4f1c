using Hwls.Core.Execution;
using Hwls.Core.Models;
using Hwls.Core.Numerics;

namespace Hwls.Core;

/// <summary>
/// Validated, immutable observations in groups that share a variance. It is safe to fit from many threads.
/// </summary>
public sealed class DataSet
{
    // Squares and their reciprocals must stay inside the range of a double.
    private const double LargestMagnitude = 1e100;

    // Whether the source's rows stand group by group already.
    private readonly bool isInOrder;
    private readonly Lazy<Design> design;

    internal DataSet(Observations source, int[] sourceRows, Partition groups, IReadOnlyList<string> groupIds)
    {
        Source = source;
        SourceRows = sourceRows;
        Groups = groups;
        GroupIds = groupIds;
        if (CoefficientCount == 0)
        {
            throw RefusalException.Invalid(
                "no-coefficients",
                "The model has no coefficients. Give it an intercept or a term."
            );
        }

        // Known errors need no row to estimate them from.
        int fewestRows = CoefficientCount + (source is { HasKnownErrors: true, Nonlinear: null } ? 0 : 1);
        if (RowCount < fewestRows)
        {
            throw RefusalException.NotEstimable(
                "too-few-rows",
                $"There are {RowCount} usable rows for {CoefficientCount} coefficients, "
                    + $"and standard errors need at least {fewestRows} rows. Add rows or remove terms."
            );
        }

        isInOrder = Kernels.AreInOrder(sourceRows);
        RootWeights = source is { Weights: null, FunctionWeights: null }
            ? []
            : Array.ConvertAll(sourceRows, row =>
                Math.Sqrt((source.Weights?[row] ?? 1) * (source.FunctionWeights?[row] ?? 1))
            );
        Response = source.Response;
        if (!isInOrder || RootWeights.Length > 0 || Response.Length != RowCount)
        {
            Response = new double[RowCount];
            Gather(source.Response, 0, Response);
        }

        RequireSaneScale(Kernels.LargestMagnitude(Response), "The response");
        Cores.Spread(source.Columns.Count, RowCount, (_, first, end) =>
        {
            for (int j = first; j < end; j++)
            {
                RequireSaneScale(LargestOf(j), source.CoefficientNames[j]);
            }
        });

        Rounding = new(this);
        design = new(() => new Design((j, target) => Predictor(j, 0, target), LessOffsets(), Groups, CoefficientNames));
    }

    /// <summary>The number of rows.</summary>
    public int RowCount => SourceRows.Length;

    /// <summary>The coefficients' names, in order.</summary>
    public IReadOnlyList<string> CoefficientNames => Source.CoefficientNames;

    /// <summary>The groups, in order of first appearance.</summary>
    public IReadOnlyList<string> GroupIds { get; }

    internal int CoefficientCount => CoefficientNames.Count;

    internal int ResidualDf => RowCount - CoefficientCount;

    /// <summary>No group needs more summary rows than it has rows, or than there are coefficients.</summary>
    internal int MostSummaryRows => Groups.Sizes().Sum(size => Math.Min(size, CoefficientCount));

    internal Observations Source { get; private set; }

    /// <summary>Rows are held group by group; this is each one's index in <see cref="Source"/>.</summary>
    internal int[] SourceRows { get; }

    /// <summary>The rows that share a variance.</summary>
    internal Partition Groups { get; }

    internal Clusters Clusters => new(this);

    /// <summary>
    /// Square roots of the known weights, or empty. <see cref="Response"/> and <see cref="Predictor"/> are scaled by
    /// them.
    /// </summary>
    internal double[] RootWeights { get; }

    internal double[] Response { get; }

    internal Rounding Rounding { get; }

    /// <summary>The factored design of a linear mean. Collinear terms are refused on first use.</summary>
    internal Design Design => design.Value;

    /// <summary>A linear model. The values are copied.</summary>
    /// <param name="response">One value for each row.</param>
    /// <param name="predictors">The columns of the design, with their coefficients' names.</param>
    /// <param name="groups">Each row's group.</param>
    /// <param name="intercept">Whether to put a column of ones, named <c>(Intercept)</c>, first.</param>
    /// <param name="weights">Known precision weights, all positive.</param>
    /// <param name="covariates">Further columns that an estimator may name. The predictors can be named too.</param>
    /// <exception cref="RefusalException">The columns are ragged or not finite, or there are too few rows.</exception>
    public static DataSet Linear(
        IReadOnlyList<double> response,
        IReadOnlyList<(string Name, IReadOnlyList<double> Values)> predictors,
        IReadOnlyList<string> groups,
        bool intercept = true,
        IReadOnlyList<double>? weights = null,
        IReadOnlyList<(string Name, IReadOnlyList<double> Values)>? covariates = null
    )
    {
        var named = new Dictionary<string, double[]>();
        foreach (var (name, values) in predictors.Concat(covariates ?? []))
        {
            RefusalException.RequireOption(named.TryAdd(name, Copy(name, values)), name, "the name of one column only");
        }

        RefusalException.RequireOption(groups.Count == response.Count, nameof(groups), "as long as the response");
        RefusalException.RequireOption(
            weights is null || weights.All(weight => weight > 0),
            nameof(weights),
            "positive"
        );
        List<(string Name, double[] Values)> columns = intercept
            ? [("(Intercept)", [.. response.Select(_ => 1.0)])]
            : [];
        columns.AddRange(predictors.Select(column => (column.Name, named[column.Name])));
        var source = new Observations(
            Copy(nameof(response), response),
            [.. columns.Select(c => c.Name)],
            [.. columns.Select(c => c.Values)]
        )
        {
            Weights = weights is null ? null : Copy(nameof(weights), weights),
            Covariates = named,
        };
        var codes = new OrderedDictionary<string, int>();
        foreach (string id in groups)
        {
            codes.TryAdd(id, codes.Count);
        }

        int[] groupOfRow = [.. groups.Select(id => codes[id])];
        return Grouped(source, groupOfRow, [.. codes.Keys]);

        double[] Copy(string name, IReadOnlyList<double> values)
        {
            RefusalException.RequireOption(
                values.Count == response.Count && values.All(double.IsFinite),
                name,
                "finite, and as long as the response"
            );
            return [.. values];
        }
    }

    /// <summary>Sorts the rows by group, keeping their order within each.</summary>
    internal static DataSet Grouped(Observations source, int[] groupOfRow, IReadOnlyList<string> groupIds)
    {
        var (groups, rows) = Partition.Sort(groupOfRow, groupIds.Count);
        return new(source, rows, groups, groupIds);
    }

    /// <summary>The groups, by the caller's rows.</summary>
    internal Levels GroupLevels()
    {
        int[] ofRow = new int[Source.Response.Length];
        for (int group = 0; group < Groups.Count; group++)
        {
            foreach (int row in SourceRows.AsSpan(Groups.Range(group)))
            {
                ofRow[row] = group;
            }
        }

        return new(ofRow, GroupIds);
    }

    /// <summary>Each row's level of a grouping that has effects.</summary>
    internal int[] LevelsOfRows(int grouping) =>
        Source.Effects?.Nesting?.Levels[grouping].OfRow is { } levels
            ? Array.ConvertAll(SourceRows, row => levels[row])
            : Groups.OfRows();

    internal IReadOnlyList<string> LevelIds(int grouping) => Source.Effects?.Nesting?.Levels[grouping].Ids ?? GroupIds;

    /// <summary>The chosen groups only. One chosen twice counts as two.</summary>
    internal DataSet WithGroups(int[] chosen) =>
        new(
            Source,
            [.. chosen.SelectMany(group => SourceRows[Groups.Range(group)])],
            Partition.OfSizes(chosen.Select(Groups.Size)),
            Array.ConvertAll(chosen, group => GroupIds[group])
        );

    /// <summary>The same rows, also scaled by 1/g in place of any earlier function.</summary>
    internal DataSet WithVarianceFunction(double[] rowScales)
    {
        double[] weights = new double[Source.Response.Length];
        for (int row = 0; row < RowCount; row++)
        {
            weights[SourceRows[row]] = rowScales[row] * rowScales[row];
        }

        return With(Source with { FunctionWeights = weights });
    }

    /// <summary>The same rows and groups of other observations.</summary>
    internal DataSet With(Observations source) => new(source, SourceRows, Groups, GroupIds);

    /// <summary>The same data with other effects. It shares the factored design.</summary>
    internal DataSet WithEffects(EffectTerms? effects)
    {
        var copy = (DataSet)MemberwiseClone();
        copy.Source = Source with { Effects = effects };
        return copy;
    }

    /// <summary>The number of groups in which a column of the source takes more than one value.</summary>
    internal int CountGroupsVarying(double[] column) =>
        Enumerable.Range(0, Groups.Count).Count(group => Varies(column, group));

    internal bool Varies(double[] column, int group)
    {
        var rows = SourceRows.AsSpan(Groups.Range(group));
        foreach (int row in rows)
        {
            if (column[row] != column[rows[0]])
            {
                return true;
            }
        }

        return false;
    }

    internal void RequireCoefficients(double[] coefficients) =>
        RefusalException.RequireOption(
            coefficients.Length == CoefficientCount,
            "coefficients",
            $"one value for each of the {CoefficientCount} {Phrases.List("coefficient", CoefficientNames)}"
        );

    /// <summary>The mean of each row, in the response's own units.</summary>
    internal double[] MeansAt(double[] coefficients)
    {
        RequireCoefficients(coefficients);
        return Array.ConvertAll(SourceRows, row =>
            Source.Nonlinear?.Evaluate(row, coefficients, [])
            ?? coefficients.Select((value, j) => value * Source.Columns[j][row]).Sum()
        );
    }

    /// <summary>The design, or a nonlinear mean's Jacobian at these coefficients.</summary>
    internal Design DesignAt(double[] coefficients)
    {
        RefusalException.RequireOption(
            Kernels.LargestMagnitude(MeansAt(coefficients)) <= LargestMagnitude,
            "coefficients",
            "values at which every mean is finite, and at most 1e100"
        );
        if (Source.Nonlinear is not { } mean)
        {
            return Design;
        }

        var curve = new Curve(this, mean.Evaluate);
        return curve.TryMoveTo(coefficients)
            ? new Design(curve.Jacobian, Groups, CoefficientNames)
            : throw curve.BadStart();
    }

    internal double[] Covariate(string name) =>
        Source.Covariates.TryGetValue(name, out double[]? values)
            ? Array.ConvertAll(SourceRows, row => values[row])
            : throw RefusalException.Invalid(
                "unknown-column",
                $"The estimator names {Phrases.Quote(name)}, which is not a predictor or covariate of the data set."
            );

    internal double[] GroupMeans(string covariate)
    {
        double[] means = new double[Groups.Count];
        Groups.Average(Covariate(covariate), means);
        return means;
    }

    /// <summary>
    /// Fills the target with a stretch of one scaled column, and returns it. A whole second copy of the design is never
    /// held.
    /// </summary>
    internal Span<double> Predictor(int column, int start, Span<double> target)
    {
        Gather(Source.Columns[column], start, target);
        return target;
    }

    internal IntervalScale ScaleOf(int coefficient) =>
        Source.Nonlinear is { Scales: [_, ..] scales } ? scales[coefficient] : IntervalScale.Plain;

    internal double RootWeight(int row) => RootWeights.Length == 0 ? 1 : RootWeights[row];

    /// <summary>The mean known weight of some rows.</summary>
    internal double MeanWeight(Range rows) =>
        RootWeights.Length == 0 ? 1 : Kernels.SumOfSquares(RootWeights.AsSpan(rows)) / RootWeights.AsSpan(rows).Length;

    internal double FunctionWeight(int row) => Source.FunctionWeights?[SourceRows[row]] ?? 1;

    internal string NameRows(IEnumerable<int> rows)
    {
        var sorted = rows.Select(row => SourceRows[row]).Order();
        return Phrases.List("row", Source.IsSummarised ? sorted.DistinctBy(Source.RowLabel) : sorted, Source.RowLabel);
    }

    internal string NameGroups(IEnumerable<int> groups) =>
        Phrases.List("group", groups, group => Phrases.Quote(GroupIds[group]));

    /// <summary>The same for any column of the source.</summary>
    internal void Gather(double[] values, int start, Span<double> target)
    {
        GatherUnscaled(values, start, target);
        if (RootWeights.Length > 0)
        {
            Kernels.Multiply(target, target, RootWeights.AsSpan(start));
        }
    }

    /// <summary>A stretch of a source's column, unscaled. The buffer is filled only if rows need sorting.</summary>
    internal ReadOnlySpan<double> Unscaled(double[] values, int start, Span<double> buffer)
    {
        if (isInOrder)
        {
            return values.AsSpan(start, buffer.Length);
        }

        GatherUnscaled(values, start, buffer);
        return buffer;
    }

    private double[] LessOffsets()
    {
        if (Source.Tangent is not { } tangent)
        {
            return Response;
        }

        double[] less = new double[RowCount];
        Gather([.. Source.Response.Zip(tangent.Offsets, (value, offset) => value - offset)], 0, less);
        return less;
    }

    private void GatherUnscaled(double[] values, int start, Span<double> target)
    {
        if (isInOrder)
        {
            values.AsSpan(start, target.Length).CopyTo(target);
            return;
        }

        var rows = SourceRows.AsSpan(start, target.Length);
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = values[rows[i]];
        }
    }

    private double LargestOf(int predictor)
    {
        if (RootWeights.Length == 0 && isInOrder)
        {
            return Kernels.LargestMagnitude(Source.Columns[predictor].AsSpan(0, RowCount));
        }

        Span<double> buffer = stackalloc double[Math.Min(RowCount, Models.Design.BlockRows)];
        double largest = 0;
        for (int start = 0; start < RowCount; start += buffer.Length)
        {
            var block = Predictor(predictor, start, buffer[..Math.Min(buffer.Length, RowCount - start)]);
            largest = Math.Max(largest, Kernels.LargestMagnitude(block));
        }

        return largest;
    }

    private void RequireSaneScale(double largest, string name)
    {
        if (largest != 0 && !(largest is >= 1 / LargestMagnitude and <= LargestMagnitude))
        {
            throw RefusalException.NotEstimable(
                "extreme-scale",
                $"{name}{(RootWeights.Length > 0 ? ", once weighted," : "")} reaches a size of "
                    + $"{Phrases.Number(largest)}. Change its units so that its "
                    + "largest value lies between 1e-100 and 1e100."
            );
        }
    }
}
