namespace Hwls.Tests;

public sealed class PreviewTests
{
    private static readonly object?[][] Export =
    [
        ["Summary report"],
        [],
        ["Compound 1"],
        ["Name", "Date", "Conc", "Area"],
        ["blank", "2024-02-01", null, "n.d."],
        ["low", "2024-02-01", 0.5, 51.5],
        ["mid", "2024-02-02", 5.0, 498.25],
        ["high", "2024-02-02", 50.0, 5012.5],
        [],
        ["Layout"],
        ["<>", 1.0, 2.0, 3.0],
        ["A", "STD", "STD", "BLK"],
        ["B", "SPL", "SPL", "BLK"],
        [],
        [null, "Zinc", null, "Lead"],
        ["vial", "conc", "area", "conc", "area"],
        ["V", 1.5, 2.5, 1.5, 3.5],
    ];

    [Fact]
    public void Tables_are_listed_and_the_largest_is_described_in_any_form() => Writing.ForSeeds(200, random =>
        {
            // In scientific notation a plate's columns do not count 1, 2, 3.
            object?[][] rows = [.. Export.Select(row => row is ["<>", ..] ? ["<>", "1", "2", "3"] : row)];

            var preview = Analysis.Tables(new() { Data = DataSource.FromBytes(Writing.TextOrWorkbook(random, rows)) });

            var tables = Assert.Single(preview.Sheets).Tables;
            Assert.Equal(
                [("A4:D8", 1), ("A11:D13", 1), ("A15:E17", 2)],
                tables.Select(table => (table.Range, table.HeaderRows))
            );
            Assert.Equal(("Compound 1", "Lead area"), (tables[0].Title, tables[2].Names[^1]));
            Assert.Equal(
                [
                    ("A", ColumnKind.Text, 0, 0),
                    ("B", ColumnKind.Date, 0, 0),
                    ("C", ColumnKind.Number, 1, 0),
                    ("D", ColumnKind.Number, 0, 1),
                ],
                preview.Columns.Select(column => (column.Letter, column.Kind, column.Missing, column.Stray))
            );
            Assert.Equal(["n.d."], preview.Columns[3].StrayValues);
            Assert.Equal(
                (7, "mid 2024-02-02 5 498.25"),
                (preview.Rows[2].Row, string.Join(' ', preview.Rows[2].Cells))
            );
        });

    [Fact]
    public void Options_and_a_formula_show_what_a_fit_would_read()
    {
        var file = DataSource.FromBytes(Packing.Workbook(("Notes", []), ("Run", Export)));

        var preview = Analysis.Tables(
            new()
            {
                Data = file,
                Formula = "`Lead area` ~ 1",
                Table = new() { HeaderRows = 2 },
            }
        );

        Assert.Equal(["Notes", "Run"], preview.Sheets.Select(sheet => sheet.Name));
        Assert.Equal(("Run", "A15:E17", 1), (preview.File?.Sheet, preview.File?.Range, preview.RowCount));
    }

    [Fact]
    public void A_header_may_have_a_number_among_its_names() =>
        Assert.Equal(
            ["Well", "Conc", "450", "Mean"],
            Analysis
                .Tables(new() { Data = DataSource.FromBytes("Well,Conc,450,Mean\nA1,5,0.25,0.26\nA2,5,0.27,\n"u8) })
                .Columns.Select(column => column.Name)
        );

    [Fact]
    public void A_table_that_cannot_be_read_is_still_listed()
    {
        var preview = Analysis.Tables(new() { Data = DataSource.FromBytes("x;y\n1;2,5\n2;3.5\n"u8) });

        Assert.Equal("A1:B3", preview.Sheets[0].Tables[0].Range);
        Assert.Equal("mixed-decimal-marks", Assert.Single(preview.Warnings).Code);
    }

    [Theory]
    [InlineData("Layout\n,1,2,3\nA,x,y,z\nB,x,y,z\n\nOD,1,2,3\nA,4,5,6\nB,4,5,7\n", "B3:D4 Layout; B7:D8 OD")]
    [InlineData(",1,2,3,4,5,6\nA,4,5,6,7,8,9\nB,,,,,,\nC,4,5,6,7,8,9\nTotal,8,10,12,14,16,18\n", "B2:G4 ")]
    [InlineData(
        ",1,2,3\nA,4,5,6\n,7,8,9\nB,4,5,6\n,7,8,9\n",
        "B2:D4 step 2 line 1 of each well; B3:D5 step 2 line 2 of each well"
    )]
    [InlineData("name,a,b,c\nx,1,2,3\ny,4,5,6\n", "")]
    public void Plates_are_found_without_their_headings(string text, string expected)
    {
        var grids = Analysis
            .Tables(new() { Data = DataSource.FromBytes(Encoding.UTF8.GetBytes(text)) })
            .Sheets[0]
            .Grids;

        Assert.Equal(expected, string.Join("; ", grids.Select(grid => $"{grid.Range} {grid.Title}")));
    }

    [Fact]
    public void A_preview_lists_a_columns_labels_and_the_part_of_each_row()
    {
        var preview = Analysis.Tables(
            new()
            {
                Data = DataSource.FromBytes("name,a,b\nS2,1,2\nS1,3,4\n"u8),
                Table = new() { Stack = new() { ["y"] = ["a", "b"] } },
            }
        );

        Assert.Equal(["S2", "S1"], preview.Columns[0].Labels);
        Assert.Equal(["2 a", "2 b", "3 a", "3 b"], preview.Rows.Select(row => $"{row.Row} {row.Part}"));
    }
}
