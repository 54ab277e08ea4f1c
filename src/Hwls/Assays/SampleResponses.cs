using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Assays;

/// <summary>Takes a sample's measured values through the left side of the formula.</summary>
internal static class SampleResponses
{
    /// <summary>Measured values of the response column, on the scale of the formula's left side.</summary>
    /// <param name="others">
    /// The sample's data, with any further column of the left side, such as an internal standard.
    /// </param>
    public static double[] Transform(
        BoundModel model,
        IReadOnlyList<double> measured,
        Table others,
        string solveFor,
        string field
    )
    {
        if (model.Response is not { Inputs.Count: > 0 } response)
        {
            return [.. measured];
        }

        double[] value = [0];
        string column = MeasuredColumn(response, others, solveFor);
        double[] values = new double[measured.Count];
        for (int i = 0; i < values.Length; i++)
        {
            value[0] = measured[i];
            var frame = new Frame(others, [others.RowCount > 1 ? i : 0]) { Override = (column, value) };
            values[i] = response.Evaluate(frame)[0];
        }

        return Array.TrueForAll(values, double.IsFinite)
            ? values
            : throw RefusalException.NotEstimable(
                "non-finite-term",
                $"{Phrases.Quote(response.ToString())} is not finite for a value in {field}. "
                    + "Give responses as measured, in the units of the data's column."
            );
    }

    /// <summary>The numeric columns of the left side, which must not need the unknown.</summary>
    public static string[] Columns(ColumnExpression response, Table table, string solveFor)
    {
        string[] columns = [.. response.Inputs.Where(input => !input.IsFactor).Select(input => input.Name)];
        return columns.Length > 0 && !Array.Exists(columns, name => table.Schema.IsSameColumn(name, solveFor))
            ? columns
            : throw RefusalException.Invalid(
                "invalid-formula",
                $"The response {Phrases.Quote($"{response}")} cannot be worked out for a sample whose "
                    + $"{Phrases.Quote(solveFor)} is "
                    + "unknown. Put the measured column alone on the left; for a relative error, use method 'gls'."
            );
    }

    // The one column of the left side that the sample's data leave out, or else its first.
    private static string MeasuredColumn(ColumnExpression response, Table others, string solveFor)
    {
        string[] columns = Columns(response, others, solveFor);
        string left = Phrases.Quote(response.ToString());
        string[] absent = Array.FindAll(columns, name => others.Schema.Find(name) is null);
        return absent.Length <= 1
            ? absent.FirstOrDefault() ?? columns[0]
            : throw RefusalException.Invalid(
                "unknown-column",
                $"The response is {left}, so a sample's responses are values of {Phrases.Quote(absent[0])}, "
                    + $"and {others.Schema.Title} must give {Phrases.List("column", absent.Skip(1))}. "
                    + "If the responses are worked out already, give a value that changes nothing, "
                    + "such as 1 for a divisor."
            );
    }
}
