using Hwls.Core.Models;

namespace Hwls.Models;

/// <summary>
/// The fitted rows' groups by the labels of one column, or of several together, in order of first appearance.
/// </summary>
internal sealed class LabelGroups
{
    private readonly LabelIndex[] labels;

    // By column after the first: which group so far, with which of its labels, makes which group.
    private readonly Lazy<Dictionary<(int, int), int>>[] refinements;

    public LabelGroups(Frame frame, IReadOnlyList<string> columns)
    {
        Columns = columns;
        var read = columns.Select(frame.Labels).ToArray();
        labels = Array.ConvertAll(read, each => new LabelIndex(each.Names));
        refinements = new Lazy<Dictionary<(int, int), int>>[read.Length - 1];
        Levels = new(read[0].Codes, read[0].Names);
        foreach (var (step, next) in read.Skip(1).Index())
        {
            var outer = Levels;
            var (ofRow, firstRows) = Levels.Combine(outer.OfRow, next.Codes);
            var pairs = firstRows.ConvertAll(row => (Outer: outer.OfRow[row], Label: next.Codes[row]));
            refinements[step] = new(() => pairs.Index().ToDictionary(each => each.Item, each => each.Index));
            Levels = new(ofRow, pairs.ConvertAll(pair => $"{outer.Ids[pair.Outer]}:{next.Names[pair.Label]}"));
        }
    }

    public IReadOnlyList<string> Columns { get; }

    public Levels Levels { get; }

    /// <summary>Whether a new row has a label in each of the columns.</summary>
    public bool IsNamed(Frame frame, int row) =>
        Columns.All(column => frame.Table.Schema.Find(column) is not null && frame.Labels(column).At(row) is not null);

    /// <summary>The fitted group that a new row belongs to; null if it names none, or one not seen.</summary>
    public int? Find(Frame frame, int row)
    {
        int? CodeIn(int column) =>
            frame.Labels(Columns[column]).At(row) is { } label ? labels[column].Find(label) : null;

        int? group = IsNamed(frame, row) ? CodeIn(0) : null;
        for (int step = 0; step < refinements.Length && group is { } outer; step++)
        {
            group =
                CodeIn(step + 1) is { } code && refinements[step].Value.TryGetValue((outer, code), out int inner)
                    ? inner
                    : null;
        }

        return group;
    }

    public bool IsUnseen(Frame frame, int row) => IsNamed(frame, row) && Find(frame, row) is null;
}
