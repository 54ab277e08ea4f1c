using Hwls.Choosing;
using Hwls.Files;
using Hwls.Models;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's data, in whichever form it came, bound to its model.</summary>
internal sealed class RequestData
{
    private readonly Table table;
    private readonly Resources resources;

    /// <param name="complete">Adds what the route's own fields ask of the data.</param>
    /// <param name="varies">Whether those columns are only read, to be bound one estimator at a time.</param>
    public RequestData(
        DataRequest request,
        Submission submission,
        Resources resources,
        Func<ModelOptions, ModelOptions>? complete = null,
        bool varies = false
    )
    {
        this.resources = resources;
        Level = Option.Level(request.Level ?? DataRequest.DefaultLevel);
        RequireOneSource(request, submission);
        var options = new ModelOptions(request.Formula)
        {
            Group = request.Group,
            DefaultGroup = request.Groups is null ? null : JsonTable.GroupIdColumn,
            Summary = request.Summary,
            StandardErrors = request.StandardErrors,
            EffectsMethod = request.EffectsMethod,
            Weights = request.Weights,
            References = request.References ?? [],
            RefuseMissing = request.Missing == MissingValues.Refuse,
            Start = request.Start is null ? null : [.. request.Start],
        };
        var plan = new ModelPlan(complete?.Invoke(options) ?? options, resources.Limits);
        var mark = ParseMark(request.Decimal);
        if (request.Data is { } data)
        {
            table = JsonTable.ReadData(data.In(submission), "data", plan.Wanted(), mark, resources);
        }
        else if (request.Groups is { } groups)
        {
            table = JsonTable.ReadGroups(groups.In(submission), plan.Wanted(), mark, resources);
        }
        else
        {
            var reading = DataFile.Read(
                submission.File,
                plan.Wanted(),
                new(request.Sheet, request.Delimiter, mark, request.Encoding),
                resources
            );
            table = reading.Table;
            File = new()
            {
                Encoding = reading.Encoding,
                Delimiter = reading.Delimiter,
                Decimal = Phrases.Kebab(table.Mark),
                HeaderLine = reading.HeaderLine,
                Sheet = reading.Sheet,
                Rows = table.RowCount,
            };
        }

        Model = varies
            ? Bind(options with { SharesReferences = plan.VarianceTerms.Count > 0 })
            : new BoundModel(plan, table, resources);
    }

    public BoundModel Model { get; }

    public DataSet Data => Model.Data;

    public string Formula => Model.Plan.Options.Formula;

    public double Level { get; }

    public FileResponse? File { get; }

    public BoundModel Bind(ModelOptions options) => new(new ModelPlan(options, resources.Limits), table, resources);

    /// <summary>The same rows, with the effects and the columns that auto has added.</summary>
    public BoundModel Bind(BoundModel model, Choice choice) =>
        choice.Formula == model.Plan.Options.Formula && choice.Estimator.Of is null
            ? model
            : Bind(
                EstimatorChoice.AddColumns(model.Plan.Options with { Formula = choice.Formula }, [choice.Estimator])
            );

    private static void RequireOneSource(DataRequest request, Submission submission)
    {
        int sources =
            (request.Data is null ? 0 : 1) + (request.Groups is null ? 0 : 1) + (submission.File.Count == 0 ? 0 : 1);
        const string Remedy = "Give exactly one of 'data', 'groups' and a file.";
        if (sources == 0)
        {
            throw RefusalException.Invalid("no-data", $"The request has no data. {Remedy}");
        }

        if (sources > 1)
        {
            throw RefusalException.Invalid("invalid-data", $"The request has its data twice. {Remedy}");
        }

        string? fileOption = request switch
        {
            { Sheet: not null } => "sheet",
            { Delimiter: not null } => "delimiter",
            { Encoding: not null } => "encoding",
            _ => null,
        };
        RefusalException.RequireOption(
            fileOption is null || submission.File.Count > 0,
            fileOption ?? "",
            "left out unless the data is a file"
        );
    }

    private static DecimalMark? ParseMark(string? name) =>
        name switch
        {
            null => null,
            "point" or "dot" or "." => DecimalMark.Point,
            "comma" or "," => DecimalMark.Comma,
            _ => throw RefusalException.Invalid(
                "invalid-option",
                $"'decimal' must be 'point' or 'comma', not {Phrases.Quote(name)}."
            ),
        };
}
