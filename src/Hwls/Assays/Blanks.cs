using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>Under 'acceptance.rules' a blank is no standard. It goes before binding, since 1/x² cannot weight it.</summary>
internal static class Blanks
{
    public static RunRows LeaveOut(RunRows rows, DataRequest request, ModelPlan plan)
    {
        if (request is not AnalysisRequest { Acceptance.Rules: not null } run)
        {
            return rows;
        }

        var table = rows.Standards.Part(rows.Standards.Rows);
        ExpressionColumns.Convert(plan.Parts, table, ModelPlan.FormulaField);

        // Without one such column the request is refused later, with its predictors.
        if (
            (run.Calibrate?.SolveFor ?? OnlyNumber(table.Schema, plan)) is not { } name
            || table.Schema.Find(name) is null
        )
        {
            return rows;
        }

        double[] amounts = Frame.Whole(table).NumbersWithGaps(name, allowText: true);
        var blanks = table.Rows.Where((_, row) => amounts[row] == 0);
        return rows with
        {
            Standards = rows.Standards.Without([
                .. blanks.Select(row => new Omission(row, ExclusionCause.Blank, "a blank, which the rules do not fit")),
            ]),
        };
    }

    private static string? OnlyNumber(Schema schema, ModelPlan plan) =>
        plan
            .MeanParts.SelectMany(ExpressionColumns.Uses)
            .Where(column => !column.Use.HasFlag(ColumnUse.Labels))
            .Select(column => column.Name)
            .Except(plan.Curve?.Symbols ?? [])
            .Where(name =>
                schema.Find(name) is { } column && (column.IsMostlyNumbers || schema.ConversionOf(name) is not null)
            )
            .ToArray()
            is [var only]
            ? only
            : null;
}
