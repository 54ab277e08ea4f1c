namespace Hwls.Validation;

internal enum Shape
{
    /// <summary>A common mean.</summary>
    Mean,

    /// <summary>A line, each group replicating one x.</summary>
    Line,

    /// <summary>A line, with x varying both within groups and between them.</summary>
    Within,

    /// <summary>A line, each group having x = 0, 1, 10 and 30.</summary>
    Assay,

    /// <summary>A parabola, each group replicating one x.</summary>
    Quadratic,
}

/// <summary>Where a study's observations are made.</summary>
/// <param name="Size">Rows in each group; 0 for ragged sizes from 1 to 9.</param>
internal sealed record Layout(Shape Shape, int Groups, int Size)
{
    private static readonly int[] RaggedSizes = [1, 5, 2, 9, 3, 1, 7, 2, 4];
    private static readonly double[] AssayDoses = [0, 1, 10, 30];

    public double[] Truth =>
        Shape switch
        {
            Shape.Mean => [1],
            Shape.Quadratic => [1, 9, 2],
            Shape.Assay => [1, 0.3],
            _ => [1, 9],
        };

    public IEnumerable<(int Group, double X)> Rows =>
        Enumerable
            .Range(0, Groups)
            .SelectMany(group =>
                Enumerable
                    .Range(0, SizeOf(group))
                    .Select(row =>
                        (
                            group,
                            Shape switch
                            {
                                Shape.Assay => AssayDoses[row],
                                Shape.Within => (Level(group) + ((row + 0.5) / SizeOf(group))) / 2,
                                _ => Level(group),
                            }
                        )
                    )
            );

    /// <summary>The group's place from 0 to 1.</summary>
    public double Level(int group) => group / (Groups - 1.0);

    public DataSet Design() => Data([.. Rows.Select(_ => 0.0)]);

    public DataSet Data(double[] response)
    {
        var rows = Rows.ToArray();
        double[] x = [.. rows.Select(row => row.X)];
        (string, IReadOnlyList<double>)[] columns = [("x", x), ("x2", Array.ConvertAll(x, value => value * value))];
        return DataSet.Linear(response, columns[..(Truth.Length - 1)], [.. rows.Select(row => $"{row.Group}")]);
    }

    public override string ToString() => $"{Phrases.Kebab(Shape)} {Groups} × {(Size == 0 ? "1–9" : Size)}";

    private int SizeOf(int group) => Size == 0 ? RaggedSizes[group % RaggedSizes.Length] : Size;
}
