using Hwls.Analyses;
using Hwls.Models;

namespace Hwls.Assays;

/// <summary>The standards and controls of a run that took no part. The rules count them as misses, whoever took them out.</summary>
internal static class LostRows
{
    public static ILookup<Role, ReadBack> Find(RequestData source, BoundModel model, string solveFor)
    {
        var table = model.Frame.Table;
        var fitted = Enumerable.Range(0, model.Frame.RowCount).Select(model.Frame.TableRow);
        int[] absent = [.. table.Omitted.Select(each => each.Row), .. table.LeftOut, .. table.Rows.Except(fitted)];
        var roles = source.Roles?.Among(table.Part(absent)) ?? [];
        ReadBack[] lost =
        [
            .. absent
                .Zip(new Frame(table, absent).NumbersWithGaps(solveFor, allowText: true), (row, amount) =>
                    new ReadBack(row, table.RowNumber(row), amount, double.NaN) { IsLost = true }
                )
                .Where(each =>
                    Math.Abs(each.Level) > 0 && roles.GetValueOrDefault(each.Row) is Role.Standard or Role.Control
                ),
        ];
        var measured = (model.Response?.Inputs ?? [])
            .Select(input => input.Name)
            .Append(solveFor)
            .Select(table.Schema.Require);
        var ofOthers = source
            .Filter?.Clauses(table.Part([.. lost.Select(each => each.Row)]))
            .Where(clause => ChoosesRun(clause, lost, clause.Columns.Intersect(measured).Any()))
            .SelectMany(clause => clause.Failing)
            .ToHashSet()
            ?? [];
        return lost.Where(each => !ofOthers.Contains(each.Row)).ToLookup(each => roles.GetValueOrDefault(each.Row));
    }

    // analyte == 'zinc' says which run is meant, and so does analyte != 'lead'. conc != 20 and well != 'A3' take rows out of it.
    private static bool ChoosesRun(Clause clause, ReadBack[] lost, bool namesMeasured) =>
        !namesMeasured
        && (
            !clause.IsDenial
            || lost.IntersectBy(clause.Failing, each => each.Row).DistinctBy(each => each.Level).Count()
                >= Acceptance.FewestLevels
        );
}
