using Hwls.Formulas;
using Hwls.Models;

namespace Hwls.Choosing;

/// <summary>What a design's named groups can support. It never looks at the response.</summary>
internal sealed class GroupStructure(BoundModel model)
{
    // More effects than this cost much, and errors by group hold without them.
    private const int MostEffects = 4;

    // With one, a group's slope is told from its noise by a single residual.
    private const int RowsToSpare = 2;

    private readonly DataSet data = model.Data;

    /// <summary>As a formula spells it.</summary>
    public string Name => GroupingNames.Of(model.Plan.GroupColumns);

    public int Count => data.Groups.Count;

    public bool IsPredictor => model.Mean.Inputs.Any(input => IsGroup(input.Name));

    public bool HasReplicates => Count < data.RowCount;

    private IReadOnlyList<(Expression Variable, Range Columns)> MainEffects =>
        (model.Mean as LinearMean)?.MainEffects ?? [];

    /// <summary>
    /// Whether each group is just the rows that have one set of predictors, as a dose's replicates are.
    /// </summary>
    public bool AreSetsOfEqualPredictors()
    {
        var inputs = model.Mean.Inputs;
        if (inputs.Any(input => data.CountGroupsVarying(ValuesOf(input)) > 0))
        {
            return false;
        }

        var firsts = Enumerable
            .Range(0, Count)
            .Select(i => model.Frame.TableRow(data.SourceRows[data.Groups.Start(i)]));
        return new Grouping(new(model.Frame.Table, [.. firsts]), [], inputs).Ids.Count == Count;
    }

    /// <summary>
    /// Whether the column is a factor of the formula. Levels that other terms happen to span are refused later.
    /// </summary>
    public bool HaveOwnIntercepts() =>
        MainEffects.Any(term =>
            term.Variable.Names().Any(IsGroup)
            && term.Columns.GetOffsetAndLength(data.CoefficientCount).Length >= Count - 1
        );

    /// <summary>
    /// The terms that vary within most groups, and those of them for which the groups can support slopes.
    /// </summary>
    public (string[] Varying, string[] Supported) Slopes()
    {
        List<string> varying = [];
        List<string> supported = [];
        int effects = 1;
        foreach (var (variable, columns) in MainEffects)
        {
            double[][] values = [.. data.Source.Columns.Take(columns)];
            if (values.All(column => 2 * data.CountGroupsVarying(column) > Count))
            {
                varying.Add(variable is { IsLogical: true } and not CallExpression ? $"I({variable})" : $"{variable}");

                // Where a factor has all its levels, the first is the group's level over again.
                effects += values.Length - (SumToOne(values) ? 1 : 0);
                if (Supports(effects))
                {
                    supported.Add(varying[^1]);
                }
            }
        }

        return ([.. varying], [.. supported]);
    }

    /// <summary>The formula with a level for each group, and these slopes.</summary>
    public string Formula(IReadOnlyCollection<string> slopes)
    {
        // A comparison binds more loosely than the plus that follows it.
        var plan = model.Plan;
        string common = plan.RightSide.IsLogical ? $"{plan.Response} ~ ({plan.RightSide})" : plan.Options.Formula;
        return $"{common.Trim()} + ({(slopes.Count == 0 ? "1" : string.Join(" + ", slopes))} | {Name})";
    }

    /// <summary>
    /// By group, the rows beyond a level and one for each column that varies in it. Its own regression leaves at least
    /// as many, and counting them takes no factoring, which may be a job's work.
    /// </summary>
    public int[] SpareRows()
    {
        int Needed(int group) =>
            model.Curve is null
                ? 1 + data.Source.Columns.Count(column => data.Varies(column, group))
                : data.CoefficientCount;

        return [.. data.Groups.Sizes().Select((size, group) => Math.Max(0, size - Needed(group)))];
    }

    public bool HaveRowsFor(int effects) =>
        2 * data.Groups.Sizes().Where(size => size >= effects + RowsToSpare).Sum() > data.RowCount;

    /// <summary>Whether most groups have more than one label of a column.</summary>
    public bool MostlyHaveSeveral(string column) =>
        2 * data.CountGroupsVarying(ValuesOf(new(column, IsFactor: true))) > Count;

    public bool IsGroup(string name) =>
        model.Plan.GroupColumns.Any(column => model.Frame.Table.Schema.IsSameColumn(name, column));

    private static bool SumToOne(double[][] columns) =>
        columns.Length > 1
        && Enumerable.Range(0, columns[0].Length).All(row => columns.Sum(column => column[row]) == 1);

    // There must be more groups than D has entries, though 3 will do for a line. Rows are counted, and not groups, so
    // that a few stray readings do not cost the large groups their slopes.
    private bool Supports(int effects) =>
        effects <= MostEffects
        && Count >= (effects == 2 ? 3 : (effects * (effects + 1) / 2) + 2)
        && HaveRowsFor(effects);

    private double[] ValuesOf(Input input) =>
        input.IsFactor
            ? Array.ConvertAll(model.Frame.Labels(input.Name).Codes, code => (double)code)
            : model.Frame.Numbers(input.Name);
}
