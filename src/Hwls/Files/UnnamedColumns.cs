using Hwls.Core.Numerics;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>Notices numbers in the unnamed columns right of the response, as under a heading that is merged.</summary>
internal sealed class UnnamedColumns
{
    public const int RowsSearched = 200;

    private const int MostSearched = 100;

    private readonly int[] responses;
    private readonly string name;
    private readonly int[] beside;
    private readonly SortedSet<int> numeric = [];
    private readonly HashSet<int> labelledAsFigures = [];

    // The first rows' numbers, by cell.
    private readonly List<Dictionary<int, double>> rows = [];

    /// <param name="names">The header's, from column A on.</param>
    /// <param name="end">The first cell beyond the table.</param>
    public UnnamedColumns((int Cell, Column Column)[] used, string[] names, int end)
    {
        var measured = Array.FindAll(used, each => each.Column.Use.HasFlag(ColumnUse.Response));
        responses = Array.ConvertAll(measured, each => each.Cell);
        name = measured.Length > 0 ? measured[0].Column.Name : "";
        beside =
        [
            .. responses
                .SelectMany(cell => Enumerable.Range(cell + 1, MostSearched).TakeWhile(IsSpare))
                .Take(MostSearched),
        ];

        bool IsSpare(int cell) =>
            cell < end
            && (cell >= names.Length || names[cell].Length == 0)
            && !Array.Exists(used, each => each.Cell == cell);
    }

    public void Look(Row row)
    {
        if (beside.Length == 0 || rows.Count >= RowsSearched)
        {
            return;
        }

        rows.Add([]);
        foreach (int cell in responses.Concat(beside).Where(cell => !row.IsEmpty(cell)))
        {
            if (NumberText.TryParseEither(row.Text(cell), DecimalMark.Point, out double value))
            {
                rows[^1][cell] = value;
            }
            else if (SummaryLabels.Of(row.Text(cell)) is not null)
            {
                labelledAsFigures.Add(cell);
            }
        }

        numeric.UnionWith(beside.Where(rows[^1].ContainsKey));
    }

    public IEnumerable<FitWarning> Warnings()
    {
        // Beyond an empty column, numbers are another table's.
        int[] ignored =
        [
            .. numeric.Where(cell =>
                Enumerable.Range(0, cell).Reverse().SkipWhile(numeric.Contains).Take(1).Any(responses.Contains)
            ),
        ];
        if (ignored.Length == 0)
        {
            yield break;
        }

        int[] replicates = [.. responses.Concat(ignored.Where(cell => !IsFigure(cell))).Order()];
        var stack = Patches.Stack(name, replicates.Select(ColumnLetters.Name));
        bool canStack = replicates.Length > responses.Length;
        yield return new(
            "columns-ignored",
            $"There are numbers beside {Phrases.Quote(name)} in the unnamed "
                + $"{Phrases.List("column", ignored, ColumnLetters.Of)}, "
                + "which are not used. "
                + (
                    canStack
                        ? $"If they are replicates, set 'table.stack' to {stack.ToJsonString(ContractJson.Options)}."
                        : "They look like a count, a mean or a deviation. To use one, name it by its letter."
                )
        )
        {
            Remedy = responses.Length == 1 && canStack ? Patches.OfTable("stack", stack) : null,
        };
    }

    // Whether a column is labelled as a statistic, or in every row is the count, mean or deviation of those before it.
    private bool IsFigure(int cell)
    {
        int first = responses.Where(response => response < cell).Max();
        var cases = rows.Where(row => row.ContainsKey(cell))
            .Select(row =>
                (
                    Shown: row[cell],
                    Before: row.Where(other => other.Key >= first && other.Key < cell)
                        .Select(other => other.Value)
                        .ToArray()
                )
            )
            .ToArray();
        bool Holds(int count, Func<double[], double> figure) =>
            cases.Length > 1
            && cases.All(each =>
                Math.Abs(figure([.. each.Before.Take(count)]) - each.Shown)
                <= NumberText.Rounding(each.Shown) * (1 + 1e-9) + 1e-12 * Math.Abs(each.Shown)
            );
        return labelledAsFigures.Contains(cell)
            || Enumerable
                .Range(2, Math.Max(0, cell - first - 1))
                .Any(count =>
                    Holds(count, values => values.Length)
                    || Holds(count, values => Kernels.Mean(values))
                    || Holds(count, values => values.Length > 1 ? Moments.Of(values).Deviation : double.NaN)
                );
    }
}
