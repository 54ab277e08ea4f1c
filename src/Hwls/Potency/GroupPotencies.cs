using Hwls.Analyses;
using Hwls.Core;
using Hwls.Core.Comparisons;
using Hwls.Core.Estimators;
using Hwls.Core.Execution;
using Hwls.Core.Fitting;
using Hwls.Core.Inference;
using Hwls.Models;

namespace Hwls.Potency;

internal sealed record GroupPotency(string Group, string Level, Ratio Log);

/// <summary>Each group's own potencies: least squares on its rows alone, at the weights of the whole fit.</summary>
internal sealed class GroupPotencies
{
    private const int MostGroups = 1000;

    private readonly RequestData source;
    private readonly BoundModel model;
    private readonly PotencyRequest request;
    private readonly (string Id, int[] Rows, string[] Levels)[] groups = [];

    public GroupPotencies(RequestData source, BoundModel model, PotencyRequest request, Preparations preparations)
    {
        this.source = source;
        this.model = model;
        this.request = request;
        if (model.Plan.GroupColumns is [] || model.Data.Groups.Count == 1)
        {
            return;
        }

        int[] levelOf = preparations.Factor.LevelsOf(model.Frame);
        double[] doses = model.Curve?.Doses(model.Frame)
            ?? new ColumnExpression(
                PotencyModel.LogDose(model.Plan),
                ModelPlan.FormulaField,
                model.Frame.Table
            ).Evaluate(model.Frame);
        groups =
        [
            .. from row in Enumerable.Range(0, levelOf.Length)
            group row by model.Grouping.GroupOfRow[row] into rows
            let dosed = rows.GroupBy(row => levelOf[row], row => doses[row])
                .Where(own => own.Any(dose => dose != 0 || model.Curve is null))
                .Select(own => own.Key)
                .Order()
                .ToArray()
            where dosed is [0, _, ..] && rows.DistinctBy(row => doses[row]).Count() > 1
            select (
                model.Grouping.Ids[rows.Key],
                rows.Select(model.Frame.TableRow).Distinct().ToArray(),
                Array.ConvertAll(dosed[1..], level => preparations.Levels[level])
            ),
        ];
        Limits.Require(groups.Length, MostGroups, "groups under 'potency'", "Split the request, or use 'by'.");
    }

    /// <summary>Of the groups that have the reference and another preparation, at several doses.</summary>
    public int Count => groups.Length;

    public List<GroupPotency> Compute(FittedModel fit, List<FitWarning> warnings)
    {
        var variances = fit.RowVariances()
            .Index()
            .DistinctBy(row => model.Frame.TableRow(fit.Data.SourceRows[row.Index]))
            .ToDictionary(
                row => model.Frame.TableRow(fit.Data.SourceRows[row.Index]),
                row => fit.IsPerfect ? 1 : row.Item
            );
        List<GroupPotency> found = [];
        List<(string Id, string Why)> failed = [];
        foreach (var (id, rows, levels) in groups)
        {
            Cancellation.Check();
            try
            {
                var own = source.Bind(PotencyModel.OfOneGroup(model.Plan, request), rows);
                double[] weights =
                [
                    .. Enumerable.Range(0, own.Frame.RowCount).Select(row => 1 / variances[own.Frame.TableRow(row)]),
                ];
                var alone = new FittedModel(
                    own.Data.With(own.Data.Source with { Weights = weights }),
                    new OrdinaryLeastSquares(),
                    CovarianceType.Model,
                    fit.Level,
                    new Workers(1)
                );
                var preparations = Preparations.Of(own, request.Of);
                found.AddRange(
                    levels.Select(level => new GroupPotency(id, level, preparations.LogPotency(alone, level)))
                );
            }
            catch (RefusalException refusal) when (refusal.Kind != RefusalKind.TooLarge)
            {
                failed.Add((id, refusal.Message));
                found.AddRange(levels.Select(level => new GroupPotency(id, level, Ratio.Undefined)));
            }
        }

        warnings.AddFor("undefined-value", failed, all =>
            $"The own potency of {Phrases.List("group", all.Select(each => each.Id))} is null, since those rows could not be fitted alone: {all[0].Why}"
        );
        return found;
    }
}
