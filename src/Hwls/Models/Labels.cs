namespace Hwls.Models;

/// <summary>Each row's label as an index into the distinct labels, which are in order of first appearance.</summary>
/// <param name="Values">Each label as a number, or NaN.</param>
internal sealed record Labels(int[] Codes, IReadOnlyList<string> Names, IReadOnlyList<double> Values)
{
    /// <summary>Null where the label is missing, which has the code -1.</summary>
    public string? At(int row) => Codes[row] < 0 ? null : Names[Codes[row]];

    /// <summary>Numbers that are spelt alike are one label.</summary>
    public static Labels Of(double[] numbers, Func<double, string> spell)
    {
        var values = new OrderedDictionary<string, double>();
        int[] codes = new int[numbers.Length];
        for (int row = 0; row < codes.Length; row++)
        {
            Core.Execution.Cancellation.Check();
            values.TryAdd(spell(numbers[row]), numbers[row], out codes[row]);
        }

        return new(codes, [.. values.Keys], [.. values.Values]);
    }

    /// <summary>The same, with one label in place of some.</summary>
    public Labels Replace(LabelIndex replaced, string label)
    {
        string[] renamed = [.. Names.Select(name => replaced.Find(name) is null ? name : label)];
        var codeOf = renamed.Distinct().Index().ToDictionary(each => each.Item, each => each.Index);
        var values = Names.Zip(Values).ToDictionary();
        return new(
            Array.ConvertAll(Codes, code => code < 0 ? code : codeOf[renamed[code]]),
            [.. codeOf.Keys],
            [.. codeOf.Keys.Select(name => values.GetValueOrDefault(name, double.NaN))]
        );
    }
}
