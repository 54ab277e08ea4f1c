using System.Collections;
using System.Runtime.InteropServices;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>Which rows share a variance: those with one label, or else those with equal predictors.</summary>
internal sealed class Grouping
{
    private readonly LabelGroups? named;
    private readonly IReadOnlyList<Input> predictors;
    private readonly LabelIndex ids;

    public Grouping(Frame frame, IReadOnlyList<string> columns, IReadOnlyList<Input> predictors)
    {
        this.predictors = predictors;
        if (columns is not [])
        {
            named = new(frame, columns);
            GroupOfRow = named.Levels.OfRow;
            ids = new(named.Levels.Ids);
            return;
        }

        GroupOfRow = new int[frame.RowCount];
        List<int> firstRows = [0];
        foreach (var (name, isFactor) in predictors.TakeWhile(_ => firstRows.Count < frame.RowCount))
        {
            firstRows = Refine(
                isFactor ? Array.ConvertAll(frame.Labels(name).Codes, code => (double)code) : frame.Numbers(name)
            );
        }

        ids = new(new LazyNames(firstRows.Count, group => Describe(frame, firstRows[group])));
    }

    public int[] GroupOfRow { get; }

    public IReadOnlyList<string> Ids => ids.Names;

    /// <summary>The id of the fitted group that a new row belongs to; null if it names none, or one not seen.</summary>
    public string? Find(Frame frame, int row)
    {
        if (named is null)
        {
            return Find(Describe(frame, row));
        }

        return named.Find(frame, row) is { } group ? Ids[group] : null;
    }

    public bool IsUnseen(Frame frame, int row) => named?.IsUnseen(frame, row) ?? false;

    public string? Find(string label) => ids.Find(label) is { } index ? Ids[index] : null;

    private string Describe(Frame frame, int row)
    {
        string? ValueOf(Input predictor) =>
            predictor.IsFactor
                ? frame.Labels(predictor.Name).At(row)
                : NumberText.Format(frame.Numbers(predictor.Name)[row]);

        return predictors.Count == 0
            ? "all"
            : string.Join(", ", predictors.Select(predictor => $"{predictor.Name}={ValueOf(predictor)}"));
    }

    // Splits the groups so far by one more column, and returns each new group's first row.
    private List<int> Refine(double[] values)
    {
        var codes = new Dictionary<(int, double), int>();
        List<int> firstRows = [];
        for (int row = 0; row < values.Length; row++)
        {
            ref int code = ref CollectionsMarshal.GetValueRefOrAddDefault(
                codes,
                (GroupOfRow[row], values[row]),
                out bool seen
            );
            if (!seen)
            {
                code = firstRows.Count;
                firstRows.Add(row);
            }

            GroupOfRow[row] = code;
        }

        return firstRows;
    }

    // A million rows may be a million groups, whose names are rarely asked for.
    private sealed class LazyNames(int count, Func<int, string> name) : IReadOnlyList<string>
    {
        private readonly Lock gate = new();

        public int Count => count;

        public string this[int index]
        {
            get
            {
                lock (gate)
                {
                    return name(index);
                }
            }
        }

        public IEnumerator<string> GetEnumerator() =>
            Enumerable.Range(0, count).Select(index => this[index]).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
