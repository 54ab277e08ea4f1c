using Hwls.Core;
using Hwls.Core.Curves;
using Hwls.Models;

namespace Hwls.Curves;

/// <summary>
/// Labels that stand only at a dose of 0, as 'vehicle' does. Their rows serve every curve, and have no value of a
/// parameter that does nothing there.
/// </summary>
/// <param name="response">Empty if there is none yet.</param>
internal sealed class ControlWells(NamedCurve curve, Frame frame, double[] doses, double[] response)
{
    private readonly HashSet<string> columns = [];

    /// <summary>The labels of a column that get no value of this parameter.</summary>
    public string[] Without(int parameter, string column)
    {
        string[] controls = Of(column);
        if (controls is [] || curve.ActsAtZero(parameter, Rises()))
        {
            return [];
        }

        columns.Add(column);
        return controls;
    }

    /// <summary>Refuses new rows that give a control a dose.</summary>
    public void RequireUndosed(Frame rows, double[] theirDoses)
    {
        foreach (string column in columns)
        {
            var controls = new LabelIndex(Of(column));
            for (int row = 0; row < theirDoses.Length; row++)
            {
                if (theirDoses[row] > 0 && rows.Labels(column).At(row) is { } label && controls.Find(label) is not null)
                {
                    throw RefusalException.NotEstimable(
                        "unknown-level",
                        $"In {rows.Table.Schema.Title}, {Phrases.Quote(label)} has a dose, but it was fitted only at "
                            + $"0 and so has no curve. Use another level of {Phrases.Quote(column)}."
                    );
                }
            }
        }
    }

    private string[] Of(string column)
    {
        var labels = frame.Labels(column);
        var dosed = labels.Codes.Where((_, row) => doses[row] != 0).ToHashSet();
        return dosed.Count == 0 ? [] : [.. labels.Names.Where((_, code) => !dosed.Contains(code))];
    }

    private bool Rises()
    {
        var atZero = response.Index().ToLookup(row => doses[row.Index] == 0, row => row.Item);
        return response is [] || atZero[false].Average() > atZero[true].Average();
    }
}
