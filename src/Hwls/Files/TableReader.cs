using Hwls.Core.Execution;
using Hwls.Tables;

namespace Hwls.Files;

/// <summary>
/// Decides which of the rows below a header are its table. One that may be a title or a note is held back, until what
/// follows shows whether the table goes on.
/// </summary>
internal sealed class TableReader(Header header, FileChoices choices, TableRows rows)
{
    private const int MostHeld = 200;

    private readonly CellRange range = choices.Range;
    private readonly RowJudge judge = new(header, choices.Range, rows);
    private readonly List<Row> held = [];
    private readonly List<int> repeatedHeaders = [];
    private readonly List<int> comments = [];
    private readonly List<int> titles = [];
    private bool afterGap;
    private bool heldAfterGap;
    private bool endedByHeader;
    private Row? firstRow;
    private Row? units;

    public FileReading Read(RowCursor cursor)
    {
        var runs = cursor is BlockCursor blocks ? new PlainRuns(blocks, judge, rows, range.Bottom) : null;
        bool ended = false;
        while (!ended && cursor.MoveNext() && cursor.RowNumber <= range.Bottom)
        {
            Cancellation.Check();
            if (!afterGap && held.Count == 0 && judge.IsPlainData(cursor))
            {
                rows.AddWhole(cursor);
                runs?.Take();
            }
            else
            {
                ended = !Take(cursor);
                cursor.ExpectNumbers(rows.Numeric);
            }
        }

        if (firstRow is not null)
        {
            rows.Add(firstRow);
        }

        // What stands directly above another header is its title.
        Release(endedByHeader ? 0 : held.TakeWhile(row => judge.MayBeData(row, heldAfterGap)).Count());
        var table = rows.Finish();
        Warn(table.Warnings, ended ? cursor : null);
        return new(table, header.Sheet, header.Lines.Count > 0 ? header.FirstRow : 0, $"{rows.Extent}")
        {
            UnitsLine = units?.RowNumber,
            RepeatedHeaders = repeatedHeaders,
        };
    }

    // What lies beyond the table need not be well-formed.
    private static int LastFilledRow(RowCursor cursor)
    {
        int last = cursor.RowNumber;
        try
        {
            while (cursor.MoveNext())
            {
                Cancellation.Check();
                last = cursor.FilledCount() > 0 ? cursor.RowNumber : last;
            }
        }
        catch (RefusalException refusal) when (refusal.Code == "stray-quote")
        {
            return cursor.RowNumber;
        }

        return last;
    }

    // False if the table has ended.
    private bool Take(Row row)
    {
        if (judge.IsEmpty(row))
        {
            afterGap = true;
            if (heldAfterGap && held.TrueForAll(each => judge.MayBeData(each, afterGap: true)))
            {
                Release(held.Count);
            }

            return true;
        }

        bool isHeader = header.IsRepeatedBy(row, range);
        if (!isHeader && judge.IsComment(row))
        {
            rows.RequireRoomFor(comments.Count + 1);
            comments.Add(row.RowNumber);
            return true;
        }

        bool followsGap = afterGap;
        afterGap = false;
        if (isHeader || (units is not null && row.Texts().SequenceEqual(units.Texts())))
        {
            return SkipHeader(row);
        }

        bool isSetApart = followsGap || held.Count > 0;
        bool opensAnother =
            judge.HasNumericColumns && (judge.IsChangedHeader(row) || (isSetApart && judge.IsPlateHeader(row)));
        if (opensAnother && range.LastRow is null)
        {
            return EndAt(row);
        }

        if (opensAnother)
        {
            titles.Add(row.RowNumber);
        }

        if (!judge.HasNumericColumns || range.LastRow is not null)
        {
            TakeAsData(row);
            return true;
        }

        return TakeOrHold(row, followsGap);
    }

    private bool EndAt(Row nextHeader)
    {
        endedByHeader = true;
        Hold(nextHeader, followsGap: false);
        return false;
    }

    private bool SkipHeader(Row row)
    {
        if (held.Count > 0)
        {
            return EndAt(row);
        }

        rows.RequireRoomFor(repeatedHeaders.Count + 1);
        repeatedHeaders.Add(row.RowNumber);
        return true;
    }

    // Only the second row shows which columns are numbers, and so whether the first gave their units.
    private void TakeAsData(Row row)
    {
        if (rows.Count == 0 && firstRow is null && units is null && !judge.HasQuantity(row))
        {
            firstRow = row.Hold();
            return;
        }

        if (judge.HasNumericColumns && (judge.IsTitle(row) || judge.IsCaption(row)))
        {
            titles.Add(row.RowNumber);
        }

        rows.Begin(row);
        judge.Learn(row);
        if (firstRow is not null && judge.IsUnits(firstRow))
        {
            units = firstRow;
        }
        else if (firstRow is not null)
        {
            rows.Add(firstRow);
        }

        firstRow = null;
        rows.Add(row);
    }

    private bool TakeOrHold(Row row, bool followsGap)
    {
        bool isSetApart = followsGap || held.Count > 0;
        if (isSetApart ? judge.IsSureData(row) : !judge.MayBeNote(row))
        {
            titles.AddRange(
                held.Where(each => judge.IsTitle(each) || judge.IsCaption(each)).Select(each => each.RowNumber)
            );
            Release(held.Count);
            rows.Add(row);
            return true;
        }

        bool afterTitle = held.Exists(judge.IsTitle);
        Hold(row, followsGap);
        if (isSetApart && judge.IsOtherHeader(row, afterTitle))
        {
            endedByHeader = true;
            return false;
        }

        if (held.Count >= MostHeld && held.TrueForAll(each => judge.MayBeData(each, afterGap: false)))
        {
            Release(held.Count);
        }

        return held.Count < MostHeld;
    }

    private void Hold(Row row, bool followsGap)
    {
        heldAfterGap = held.Count == 0 ? followsGap : heldAfterGap;
        held.Add(row.Hold());
    }

    private void Release(int count)
    {
        held[..count].ForEach(rows.Add);
        held.RemoveRange(0, count);
    }

    /// <param name="rest">The cursor, if the table ended before the file.</param>
    private void Warn(List<FitWarning> warnings, RowCursor? rest)
    {
        if (comments.Count > 0)
        {
            warnings.Add(
                new(
                    "comments-skipped",
                    $"Skipped {Phrases.List("row", comments, row => $"{row}")}, starting with '#', as a "
                        + "comment. Remove the sign if that is data."
                )
            );
        }

        if (titles.Count > 0)
        {
            warnings.Add(
                new(
                    "sections-joined",
                    "There is only a title, a label or another header on "
                        + $"{Phrases.List("row", titles, row => $"{row}")}, and "
                        + "the rows below were "
                        + "read as more of the same table. If they are another, set 'table.range' to "
                        + $"'{header.FirstRow}:{titles[0] - 1}'."
                )
            );
        }

        if (held.Count > 0)
        {
            warnings.Add(Ended(rest));
        }
    }

    private FitWarning Ended(RowCursor? rest)
    {
        int last = rest is null ? held[^1].RowNumber : LastFilledRow(rest);
        string opening = Phrases.Quote(held[0].Texts().First(text => text.Length > 0));
        string second = endedByHeader ? $"For the next table, set 'table.range' to '{held[^1].RowNumber}:'. " : "";
        return new(
            "table-ended",
            $"The table ends at row {rows.Extent.Bottom}. The rest, {held[0].RowNumber}:{last}, begins with "
                + $"{opening} and was "
                + $"not read. {second}If the rest is more of this table, set 'table.range' to "
                + $"'{header.FirstRow}:{last}'."
        )
        {
            Remedy = Patches.OfTable(
                "range",
                $"{range with { FirstRow = header.FirstRow, LastRow = rows.Extent.Bottom }}"
            ),
        };
    }
}
