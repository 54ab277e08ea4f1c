using Hwls.Assays;
using Hwls.Choosing;
using Hwls.Models;
using Hwls.Potency;
using Hwls.Tables;

namespace Hwls.Analyses;

/// <summary>A request's data, or some of its rows, bound to its model.</summary>
internal sealed class RequestData
{
    private readonly DataRequest request;
    private readonly SourceTable source;
    private readonly Table table;
    private readonly Resources resources;

    /// <param name="table">The source's, or a part of it.</param>
    public RequestData(DataRequest request, SourceTable source, Table table, ModelPlan plan, Resources resources)
        : this(
            request,
            source,
            Blanks.LeaveOut(source.Roles?.Split(table) ?? new(table, [], []), request, plan),
            plan,
            resources
        ) { }

    private RequestData(DataRequest request, SourceTable source, RunRows rows, ModelPlan plan, Resources resources)
    {
        this.request = request;
        this.source = source;
        this.resources = resources;
        table = rows.Standards;
        Rows = rows;
        Level = Option.Level(request.Level ?? DataRequest.DefaultLevel);
        PotencyModel.RequireLevels(request, table);
        Model = new(plan, table, resources);
        Record = new(table, request.Where);
    }

    public BoundModel Model { get; }

    /// <summary>Samples and controls are no part of the model.</summary>
    public RunRows Rows { get; }

    /// <summary>The values of 'by' that chose these rows, if any did.</summary>
    public IReadOnlyDictionary<string, string>? Key { get; init; }

    public RowRoles? Roles => source.Roles;

    public RowFilter? Filter => source.Filter;

    public RowRecord Record { get; }

    public DataSet Data => Model.Data;

    public string Formula => Model.Plan.Options.Formula;

    public double Level { get; }

    public FileResponse? File => source.File;

    public int? RowsLeftOut => source.RowsLeftOut is null ? null : table.LeftOut.Length;

    /// <param name="complete">Adds what the route's own fields ask of the data.</param>
    /// <param name="varies">Whether those columns are only read, to be bound one estimator at a time.</param>
    public static RequestData Read(
        DataRequest request,
        RequestContext context,
        Func<ModelOptions, ModelOptions>? complete = null,
        bool varies = false
    )
    {
        var options = OptionsOf(request, context.Limits);
        var plan = new ModelPlan(complete?.Invoke(options) ?? options, context.Limits);
        var source = new SourceTable(request, plan.Columns, context);
        var common = varies
            ? new(
                options with
                {
                    SharesReferences = plan.VarianceTerms.Count > 0,
                    MayGainEffects = plan.Options.MayGainEffects,
                },
                context.Limits
            )
            : plan;
        return new(request, source, source.Table, common, context.Resources);
    }

    public static ModelOptions OptionsOf(DataRequest request, Limits limits) =>
        PotencyModel.Complete(
            request,
            limits,
            new(request.Formula)
            {
                Group = request.Group,
                DefaultGroup = request.Groups is null ? null : JsonTable.GroupIdColumn,
                Summary = request.Summary,
                StandardErrors = request.StandardErrors,
                EffectsMethod = request.EffectsMethod,
                Weights = request.Weights,
                References = request.References ?? [],
                RefuseMissing = request.Missing == MissingValues.Refuse,
                AllowsEmptyCells = Comparisons.ComparisonAnalysis.IsAsked(request),
                Start = request.Start is null ? null : [.. request.Start],
                Bounds = request.Bounds ?? [],
                Vary = request.Vary ?? [],
                CurveEffects = request.CurveEffects,
            }
        );

    /// <summary>The text columns that the request does not use, at some rows. Large data give none.</summary>
    public IEnumerable<(string Name, Labels Labels)> UnusedLabels(Frame frame) =>
        source.UnusedText.Select(column =>
            (
                column.Name,
                new LabelReader(column).Read([.. Enumerable.Range(0, frame.RowCount).Select(frame.TableRow)], [])
            )
        );

    /// <summary>The same without one more of its fitted rows.</summary>
    public RequestData Without(Omission omission) =>
        new(request, source, Rows with { Standards = table.Without(omission) }, Model.Plan, resources) { Key = Key };

    /// <summary>Some of the fitted rows, under another model.</summary>
    public BoundModel Bind(ModelOptions options, int[] rows) =>
        new(new ModelPlan(options, resources.Limits), table.Part(rows), resources);

    public BoundModel Bind(ModelOptions options) => new(new ModelPlan(options, resources.Limits), table, resources);

    /// <summary>The same rows, with the effects and the columns that auto has added.</summary>
    public BoundModel Bind(BoundModel model, Choice choice) =>
        choice.Formula == model.Plan.Options.Formula
        && choice.Estimator.Of is null
        && choice.CurveEffects == model.Plan.Options.CurveEffects
            ? model
            : Bind(
                EstimatorChoice.AddColumns(
                    model.Plan.Options with
                    {
                        Formula = choice.Formula,
                        CurveEffects = choice.CurveEffects,
                    },
                    [choice.Estimator]
                )
            );
}
