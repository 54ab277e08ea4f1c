using Hwls.Tests;

namespace Hwls.Service.Tests;

public sealed class UploadTests(InProcess service) : IClassFixture<InProcess>
{
    private static readonly string Csv = Repository.AssayCsv;

    private static readonly Dictionary<string, (byte[] Bytes, string Reading)> Forms = new()
    {
        ["csv"] = (Encoding.UTF8.GetBytes(Csv), "utf-8 comma point 1"),
        ["gzip"] = (Packing.Gzip(Encoding.UTF8.GetBytes(Csv)), "utf-8 comma point 1"),
        ["spaces"] = (Encoding.UTF8.GetBytes(Csv.Replace(",", "   ")), "utf-8 space point 1"),
        ["Excel's Unicode text"] = (
            Encoding.Unicode.GetBytes("\uFEFF" + Csv.Replace(',', '\t').Replace("\n", "\r\n")),
            "utf-16 tab point 1"
        ),
        ["German"] = (
            Encoding.Latin1.GetBytes("[Messgerät 7]\n\n" + Csv.Replace(',', ';').Replace('.', ',')),
            "windows-1252 semicolon comma 3"
        ),
        ["xlsx"] = (
            Packing.Workbook(
                (
                    "Assay",
                    [
                        .. Csv.Trim()
                            .Split('\n')
                            .Select(line =>
                                line.Split(',')
                                    .Select(cell =>
                                        double.TryParse(
                                            cell,
                                            System.Globalization.CultureInfo.InvariantCulture,
                                            out double number
                                        )
                                            ? (object)number
                                            : cell
                                    )
                                    .ToArray()
                            ),
                    ]
                )
            ),
            "null null point 1"
        ),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public async Task The_assay_file_gives_the_clean_answer_as_a_body_or_a_form_on_every_data_route(string form)
    {
        var (bytes, reading) = Forms[form];
        var fit = await service.Client.FitAsync(Work.Short);
        var fromBody = await service.Client.ComputeAsync(
            "/v1/fit?formula=y+~+x&group=day&replicates=2000&seed=1",
            bytes
        );
        Assert.Equal(
            reading,
            string.Join(
                ' ',
                new[] { "encoding", "delimiter", "decimal", "headerLine" }.Select(field =>
                    fromBody.Text($"file.{field}")
                )
            )
        );
        fromBody["file"] = null;
        Assert.Equal(fit.ToJsonString(), fromBody.ToJsonString());

        foreach (
            var (route, example, figures) in new[]
            {
                ("fit", "fit-assay", "bootstrap"),
                ("compare", "compare", "fits.*.result.coefficients"),
                ("variances", "variances", "estimates"),
                ("simulations", "simulations", "estimators"),
            }
        )
        {
            string request = Repository.Read($"examples/{example}.json");
            var upload = new MultipartFormDataContent
            {
                { new ByteArrayContent(bytes), "file", "data" },
                { new StringContent(request), "request" },
            };
            Assert.Equal(
                (await service.Client.ComputeAsync($"/v1/{route}", Repository.Assay(request.Trim()[1..^1]))).Texts(
                    figures
                ),
                (await service.Client.ComputeAsync($"/v1/{route}", upload)).Texts(figures)
            );
        }
    }

    [Theory]
    [InlineData("""{"formula": "y ~ x", "groups": [{"x": [1, 2], "y": [1, 3]}, {"id": "2", "x": 3, "y": [4, 6]}]}""")]
    [InlineData(
        """{"formula": "y ~ x", "group": "g", "data": [{"g": 1, "x": 1, "y": 1}, {"g": 1, "x": 2, "y": "3"}, {"y": 4, "x": 3, "g": 2}, {"g": 2, "x": 3, "y": 6, "note": {}}]}"""
    )]
    public async Task Every_JSON_shape_and_encoding_gives_the_same_fit(string json)
    {
        string expected = (
            await service.Client.FitAsync(
                """{"formula": "y ~ x", "group": "g", "data": {"g": [1, 1, 2, 2], "x": [1, 2, 3, 3], "y": [1, 3, 4, 6]}}"""
            )
        ).ToJsonString();
        foreach (
            byte[] body in new[]
            {
                Encoding.UTF8.GetBytes(json),
                Encoding.UTF8.GetBytes($"\uFEFF\n {json}"),
                Encoding.Unicode.GetBytes($"\uFEFF{json}"),
                Packing.Gzip(Encoding.UTF8.GetBytes(json)),
            }
        )
        {
            Assert.Equal(expected, (await service.Client.FitAsync(body)).ToJsonString());
        }
    }

    [Fact]
    public async Task A_damaged_form_is_refused()
    {
        var cut = new StringContent(
            "--b\r\nContent-Disposition: form-data; name=\"file\"\r\n\r\nx,y\n1,2",
            System.Net.Http.Headers.MediaTypeHeaderValue.Parse("multipart/form-data; boundary=b")
        );
        (await service.Client.PostAsync("/v1/fit", cut, [])).ExpectProblem(400, "unreadable-body", "cut short");
        (
            await service.Client.PostAsync(
                "/v1/fit",
                new MultipartFormDataContent { { new StringContent("y ~ x"), "formula" } },
                []
            )
        ).ExpectProblem(400, "unknown-field", "'formula'", "'request'");
    }

    [Fact]
    public async Task The_charset_of_the_content_type_reads_text_that_is_not_UTF8()
    {
        var cyrillic = CodePagesEncodingProvider.Instance.GetEncoding(1251) ?? Encoding.UTF8;
        var body = new ByteArrayContent(cyrillic.GetBytes("доза,y\n1,1.1\n2,2.1\n3,2.9\n"));
        body.Headers.ContentType = new("text/csv", "windows-1251");

        var fit = await service.Client.ComputeAsync("/v1/fit?formula=y~доза", body);

        Assert.Equal("доза", fit.Text("coefficients.1.name"));
    }
}
