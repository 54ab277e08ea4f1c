using System.Text.RegularExpressions;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>
/// Tells a row of data from a title, a note or a header, by the columns that have held numbers so far.
/// </summary>
internal sealed partial class RowJudge
{
    private const int FewestPlateColumns = 4;

    private readonly Header header;
    private readonly CellRange range;
    private readonly TableRows rows;
    private readonly HashSet<int> numericAtFirst = [];

    // The table's first named column, and what each of the header's lines has there.
    private readonly int firstNamed;
    private readonly string[] firstNames;

    // A numeric column, once one is known.
    private int probe = -1;

    public RowJudge(Header header, CellRange range, TableRows rows)
    {
        this.header = header;
        this.range = range;
        this.rows = rows;
        firstNamed = Math.Max(range.Left, Array.FindIndex(header.Names, name => name.Length > 0));
        firstNames = [.. header.Lines.Select(line => line.ElementAtOrDefault(firstNamed) ?? "")];
    }

    public bool HasNumericColumns => probe >= 0;

    /// <summary>The cells that <see cref="IsPlainData"/> reads, but for those where any plain number passes.</summary>
    public IEnumerable<int> WatchedCells =>
        ((int[])[probe, firstNamed, range.Left])
            .Except(rows.Numeric.Cells)
            .Concat(HasNumberAsFirstName ? [firstNamed] : [])
            .Append(header.Width);

    private bool HasNumberAsFirstName => Array.Exists(firstNames, name => NumberText.IsQuantity(name));

    private IEnumerable<int> Numeric =>
        rows
            .Used.Where(used =>
                numericAtFirst.Contains(used.Cell)
                || used.Column is { HasNumbers: true, IsMostlyNumbers: true } && HoldsValues(used.Column)
            )
            .Select(used => used.Cell);

    /// <summary>Takes in a row of data.</summary>
    public void Learn(Row row)
    {
        if (!HasNumericColumns)
        {
            numericAtFirst.UnionWith(
                rows.Used.Where(used => HoldsValues(used.Column) && row.IsQuantity(used.Cell)).Select(used => used.Cell)
            );
            probe = numericAtFirst.DefaultIfEmpty(-1).Max();
        }
    }

    /// <summary>The quick test that nearly every row passes.</summary>
    public bool IsPlainData(Row row)
    {
        if (probe < 0 || !rows.IsWhole(row) || !row.IsQuantity(probe))
        {
            return false;
        }

        if (row.Stored(firstNamed) is double)
        {
            return !MayOpenHeader(row);
        }

        var first = row.Text(firstNamed);
        foreach (string name in firstNames)
        {
            if (first.SequenceEqual(name))
            {
                return false;
            }
        }

        return (firstNamed == range.Left ? first : row.Text(range.Left)) is not ['#', ..];
    }

    public bool IsEmpty(Row row) => !Filled(row).Any();

    public bool HasQuantity(Row row) => Filled(row).Any(row.IsQuantity);

    // #N/A is a missing value, and a full row that opens with a label such as #3 is data.
    public bool IsComment(Row row)
    {
        var first = row.IsEmpty(range.Left) ? "" : row.Text(range.Left);
        if (first is not ['#', ..] || NumberText.IsMissing(first))
        {
            return false;
        }

        bool isSpaced = first is ['#', ' ', ..];
        int filled = Filled(row).Last() + 1;
        int columns = header.Names.Length;
        return isSpaced
            || row.CellCount < columns
            || filled > Math.Max(columns, header.Width)
            || (filled <= range.Left + 1 && columns > filled);
    }

    /// <summary>Whether it has a word in its first column, and nothing else.</summary>
    public bool IsTitle(Row row) =>
        Filled(row).Take(2).ToArray() is [var only]
        && only <= firstNamed
        && header.Names.Length > only + 1
        && IsWord(row, only);

    /// <summary>Whether it is a setting such as "Quantity:, net", or opens as the line above the header does.</summary>
    public bool IsCaption(Row row)
    {
        int[] filled = [.. Filled(row)];
        if (
            filled is not [var first, ..]
            || filled.Length >= header.Names.Count(name => name.Length > 0)
            || !IsWord(row, first)
        )
        {
            return false;
        }

        string opening = row.Text(first).ToString();
        return opening[^1] is ':' or '='
            || (
                header.Caption is [var caption, ..]
                && filled.Length == header.Caption.Length
                && Stem(opening) == Stem(caption)
            );

        static string Stem(string text) => string.Concat(text.Where(char.IsLetter));
    }

    /// <summary>
    /// Whether it heads other columns in the same layout, as when an instrument goes on with more analytes.
    /// </summary>
    public bool IsChangedHeader(Row row) =>
        !HasQuantity(row) && Numeric.Any(cell => IsWord(row, cell)) && header.SharesNameWith(row) && !IsUnits(row);

    /// <summary>Whether a row that follows the data directly might be none.</summary>
    public bool MayBeNote(Row row) => IsTitle(row) || IsCaption(row) || (IsShort(row) && !Numeric.Any(row.IsQuantity));

    /// <summary>Whether a row that is set apart must be data, or else figures worked out from them.</summary>
    public bool IsSureData(Row row) =>
        !IsShort(row)
        && (
            Numeric.All(row.IsQuantity)
            || (
                Numeric.Any(row.IsQuantity)
                && Filled(row).Any(cell => SummaryLabels.Of(row.Text(cell)) is not (null or Statistic.Coefficient))
            )
        );

    /// <summary>Whether it may be a row of data with values missing.</summary>
    public bool MayBeData(Row row, bool afterGap)
    {
        if (IsShort(row) || Numeric.Any(cell => IsWord(row, cell)))
        {
            return false;
        }

        return Numeric.Any(cell => !row.IsEmpty(cell))
            || (!afterGap && !Filled(row).Any(cell => row.Text(cell).Contains(' ')));
    }

    /// <summary>Whether it numbers a plate's columns, and does nothing else.</summary>
    public bool IsPlateHeader(Row row) =>
        RowShapes.CountedColumns(row.Texts()) is >= FewestPlateColumns and var count
        && count == Filled(row).Count(row.IsQuantity);

    public bool IsOtherHeader(Row row, bool afterTitle)
    {
        int[] words = [.. Filled(row).Where(cell => IsWord(row, cell))];
        if (HasQuantity(row) || DistinctTexts(row, words) < 2 || IsCaption(row))
        {
            return false;
        }

        return afterTitle
            || words.Length != header.Names.Count(name => name.Length > 0)
            || DistinctTexts(row, words.Intersect(Numeric)) >= 2;
    }

    /// <summary>For a row with no number in it. A word such as n.d. is no unit, and is refused with its row.</summary>
    public bool IsUnits(Row row)
    {
        string[] cells = [.. Numeric.Where(cell => IsWord(row, cell)).Select(cell => row.Text(cell).ToString())];
        return cells.Length > 0
            && !cells.Any(cell => cell[0] is '<' or '>')
            && Filled(row).Any(cell => IsWord(row, cell) && Unit().IsMatch(row.Text(cell)));
    }

    private static bool HoldsValues(Column column) => column.Use.HasFlag(ColumnUse.Values);

    private static int DistinctTexts(Row row, IEnumerable<int> cells) =>
        cells.DistinctBy(cell => row.Text(cell).ToString()).Count();

    // Anything in brackets or with a stroke, a percentage, a degree, an SI unit, a dash, or an instrument's own.
    [GeneratedRegex(
        @"^(?!n/.\z)(?:[\[({].+[\])}]|[^/ ]+ ?/ ?[^/ ]+(?:/[^/ ]+)?|.{0,6}[%‰°].{0,6}"
            + @"|[fpnuµμmcdkMG]?(?:g|l|m|s|mol|eq|Hz|V|A|W|J|K|Pa|Da|Bq|Gy|U|IU|AU|S|bar|Ohm|Ω)(?:[²³23]|[*·. ].{1,8})?"
            + @"|[-–]|pp[mbt]|OD|abs|a\.u\.|R[FL]U|MFI|CFU|cp[sm]|rpm|counts?|copies"
            + @"|cycles?|units?|ratio|area|min|sec|h|hrs?|hours?|d|days?|weeks?|years?)\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Unit();

    // A worksheet's number is not spelt out for this, unless the header has one in that place too.
    private bool MayOpenHeader(Row row) => HasNumberAsFirstName && header.IsRepeatedBy(row, range);

    private bool IsWord(Row row, int cell) =>
        !row.IsEmpty(cell)
        && !row.IsQuantity(cell)
        && !NumberText.IsMissing(row.Text(cell))
        && rows.MissingMarks?.Has(row.Text(cell)) != true;

    private bool IsShort(Row row) => !rows.AllowsShortRows && row.CellCount < header.Names.Length;

    private IEnumerable<int> Filled(Row row)
    {
        for (int cell = range.Left; cell < row.CellCount && cell <= range.Right; cell++)
        {
            if (!row.IsEmpty(cell))
            {
                yield return cell;
            }
        }
    }
}
