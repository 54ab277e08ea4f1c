namespace Hwls.Validation;

/// <summary>The assay of Shao (1992), Table 5.</summary>
internal static class AssayData
{
    private static readonly double[][] Rows =
    [
        .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "assay.csv"))
            .Skip(1)
            .Select(line =>
                Array.ConvertAll(line.Split(','), cell =>
                    double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture)
                )
            ),
    ];

    public static string[] Days => Array.ConvertAll(Rows, row => $"{row[0]}");

    public static double[] X => Array.ConvertAll(Rows, row => row[1]);

    public static double[] Y => Array.ConvertAll(Rows, row => row[2]);

    public static DataSet ByDay => DataSet.Linear(Y, [("x", X)], Days);
}
