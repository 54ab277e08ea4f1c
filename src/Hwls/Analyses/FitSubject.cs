using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>What the reports need to know of a fit's model and data.</summary>
internal static class FitSubject
{
    private const int MostColumns = 12;

    public static Subject Of(BoundModel model, string? unknown)
    {
        var shape = (model.Mean.CoefficientNames, model.Mean.Inputs.Count) switch
        {
            _ when model.Curve is not null => ModelShape.Curve,
            ([_], 0) => ModelShape.Mean,
            _ when model.Mean is LinearMean linear && linear.Variables.All(variable => variable is Factor) =>
                ModelShape.Levels,
            (["(Intercept)", _] or [_], _) when !model.Mean.HasFactors => ModelShape.Line,
            _ => ModelShape.Other,
        };
        return new(shape, $"{model.Response}", [.. model.Mean.Inputs.Select(input => input.Name).Distinct()], unknown)
        {
            IsAsMeasured = model.Plan.Response is Formulas.NameExpression,
            DoseUnit = model.Plan
                is {
                    Curve.Named: not (null or Core.Curves.Decay),
                    RightSide: Formulas.CallExpression { Operand: Formulas.NameExpression dose }
                }
                ? Heading.Of(dose.Name).Unit
                : null,
        };
    }

    /// <summary>A row's number and any part, as 'exclude' takes them.</summary>
    public static string Label(Table table, int row) =>
        $"{table.RowNumber(row)} {Printable.Text(table.RowPart(row) ?? "", 200)}".TrimEnd();

    /// <summary>The columns in use, after each row's number.</summary>
    public static Listing List(Table table, IEnumerable<int> rows, int count)
    {
        Column[] columns = [.. table.Columns.Take(MostColumns)];
        string[] Cells(int row) =>
            [Label(table, row), .. columns.Select(column => Printable.Text(column.Spelling(row) ?? ""))];
        string[] header = ["Row", .. columns.Select(column => Printable.Text(column.Name))];
        return new(header, [.. rows.Take(Listing.MostRows).Select(Cells)], count);
    }

    public static Listing List(Frame frame) =>
        List(
            frame.Table,
            Enumerable.Range(0, frame.RowCount).Select(frame.TableRow).Distinct(),
            frame.DistinctRowCount
        );
}
