using Hwls.Core.Estimators;
using Hwls.Core.Numerics;
using Hwls.Curves;
using Hwls.Formulas;
using Hwls.Tables;

namespace Hwls.Models;

/// <summary>
/// A model applied to a table: Core's validated data set, and what is needed to apply the model to new rows.
/// </summary>
internal sealed class BoundModel
{
    // The rows in use, their groups and order, and the response.
    private const int BytesPerRow = 48;

    // A further column's labels, and the table that joins them to others.
    private const int BytesPerLevelOfRow = 32;

    private readonly Dictionary<string, LinearMean> varianceModels = [];

    public BoundModel(ModelPlan plan, Table table, Resources resources)
    {
        Plan = plan;
        var options = plan.Options;
        var limits = resources.Limits;
        resources.Claim(
            (long)(
                BytesPerRow
                + (BytesPerLevelOfRow * plan.LabelColumns.Skip(1).Count())
                + (plan.Curve?.Named is null ? 0 : NamedStart.BytesPerRow)
            ) * table.Rows.Length
        );
        var references = new FactorReferences(options.References);
        Response = plan.Response is null ? null : new ColumnExpression(plan.Response, ModelPlan.FormulaField, table);
        var curveExpression = plan.Curve is null ? null : CurveMean.Compile(plan.Curve, table);
        RequireTermColumns(plan, table);

        plan.Weights?.RequireColumns(table.Schema);
        Frame = RowSelection.Apply(table, plan);
        ExpressionColumns.Convert(plan.Parts, table, ModelPlan.FormulaField);
        double[] departures = [];
        if (options.Summary is { } summary)
        {
            (Frame, departures) = ReportedResults.Expand(Frame, summary, resources);
        }

        Mean = (plan, curveExpression) switch
        {
            ({ Terms: { } terms }, _) => new LinearMean(
                terms,
                ModelPlan.FormulaField,
                Frame,
                references,
                limits,
                options.AllowsEmptyCells
            ),
            ({ Curve: { } curve }, { } expression) => new CurveMean(
                curve,
                expression,
                new(curve, options, Frame, references, limits, FindControls(curve, expression)),
                options
            ),
            _ => throw new InvalidOperationException("A plan has terms or a curve."),
        };
        foreach (var (text, varianceTerms) in plan.VarianceTerms)
        {
            varianceModels[text] = new LinearMean(varianceTerms, ModelPlan.VarianceField, Frame, references, limits);
        }

        Effects = plan.Groupings is [] ? null : new(plan, Curve, Frame, references, limits);
        RefusalException.RequireOption(
            options.EffectsMethod is null or Core.Models.EffectsMethod.Reml || Effects?.Nesting is null,
            "effectsMethod",
            "'reml' where 'group' is not the grouping that has the effects"
        );
        if (!options.SharesReferences)
        {
            references.RequireAllUsed();
        }

        long cells =
            (long)Frame.RowCount
            * (
                Mean.CoefficientNames.Count
                + (Effects?.Names.Count ?? 0)
                + varianceModels.Values.Sum(model => model.CoefficientNames.Count - 1)
            );
        Limits.Require(cells, limits.Cells, "rows times coefficients", "Use fewer rows or fewer terms.");
        long shared = (long)Frame.RowCount * Mean.Inputs.Count(IsSharedTerm);
        resources.Claim(((cells - shared) * sizeof(double)) + (cells * Core.Costs.Footprint.LeastPerCell));

        double[] response = ReadResponse(departures);
        double[]? weights = ReadWeights();
        var observations = Mean.Observe(Frame, response, weights) with
        {
            Weights = weights,
            HasKnownErrors = options.StandardErrors is not null,
            IsSummarised = options.Summary is not null,
            Effects = Effects?.Observe(Frame, options.EffectsMethod ?? default),
            Covariates = ReadCovariates(Frame, options.Covariates, requireFinite: true),
            RowLabel = row => table.RowLabel(Frame.TableRow(row)),
        };
        Grouping = new Grouping(Frame, plan.GroupColumns, Mean.Inputs);
        Data = DataSet.Grouped(observations, Grouping.GroupOfRow, Grouping.Ids);
        if (options.Summary is not null && plan.GroupColumns is [] && Data.Groups.Count < Frame.DistinctRowCount)
        {
            Frame.Warnings.Add(ReportedResults.Pooled);
        }
    }

    public ModelPlan Plan { get; }

    /// <summary>The rows that take part.</summary>
    public Frame Frame { get; }

    public ColumnExpression? Response { get; }

    public MeanModel Mean { get; }

    public CurveMean? Curve => Mean as CurveMean;

    public EffectsModel? Effects { get; }

    public Grouping Grouping { get; }

    public DataSet Data { get; }

    /// <summary>Of the data, whatever method fits them.</summary>
    public IEnumerable<FitWarning> Warnings =>
        [.. Frame.Warnings, .. SummedResponse.Find(Plan), .. FarValues.Find(this)];

    /// <summary>The columns that estimators name, and those of their variance formulas and of the effects.</summary>
    public IEnumerable<Input> VarianceInputs =>
        OtherInputs.Concat(Plan.Options.Covariates.Select(name => new Input(name, IsFactor: false)));

    private IEnumerable<Input> OtherInputs =>
        varianceModels.Values.SelectMany(model => model.Inputs).Concat(Effects?.Inputs ?? []);

    /// <summary>The columns to read of new rows. A factor's keep their spelling, as the fitted ones did.</summary>
    public WantedColumns WantedOfNewRows()
    {
        var factors = Mean.Inputs.Concat(OtherInputs).Where(input => input.IsFactor);
        (string Name, ColumnUse Use)[] columns =
        [
            .. Plan.Columns,
            .. factors.Select(input => (input.Name, ColumnUse.Labels)),
        ];

        // A column that the model names by letter may be given by its heading.
        var headings = columns.Select(column =>
            column with
            {
                Name = Frame.Table.Schema.Find(column.Name)?.Name ?? column.Name,
            }
        );
        return new WantedColumns().Add(columns).Add(headings);
    }

    /// <summary>The covariates that a variance formula expands to.</summary>
    public IReadOnlyList<string> VarianceColumns(string? formula) =>
        formula is null ? [] : [.. varianceModels[formula].CoefficientNames.Skip(1)];

    /// <summary>What the estimator's variance model needs to know of new rows.</summary>
    public Dictionary<string, double[]> ReadCovariates(Frame frame, Estimator estimator, bool requireFinite = true) =>
        ReadCovariates(frame, estimator.Covariates, requireFinite);

    private Dictionary<string, double[]> ReadCovariates(Frame frame, IEnumerable<string> columns, bool requireFinite)
    {
        var covariates = columns.Distinct().ToDictionary(name => name, frame.Numbers);
        foreach (var model in varianceModels.Values)
        {
            foreach (
                var (name, values) in model
                    .CoefficientNames.Zip(requireFinite ? model.EncodeFinite(frame) : model.Encode(frame))
                    .Skip(1)
            )
            {
                covariates[name] = values;
            }
        }

        return covariates;
    }

    private double[] ReadResponse(double[] departures)
    {
        if (Response is null)
        {
            return new double[Frame.RowCount];
        }

        double[] values = MeanModel.RequireFinite(Response.Evaluate(Frame), Response.ToString(), Frame);
        Kernels.AddScaled(departures, 1, values);
        return departures.Length > 0 ? departures : values;
    }

    private double[]? ReadWeights() =>
        Plan.Options switch
        {
            { StandardErrors: { } errors } => ReportedResults.Precisions(Frame, errors),
            _ => Plan.Weights?.Evaluate(Frame),
        };

    private ControlWells? FindControls(CurvePlan curve, ColumnExpression dose) =>
        curve.Named is { } named && Plan.Options.Vary.Count > 0
            ? new(named, Frame, dose.Evaluate(Frame), Response?.Evaluate(Frame) ?? [])
            : null;

    // A curve sent without 'start' reads as a linear formula whose columns are missing.
    private static void RequireTermColumns(ModelPlan plan, Table table)
    {
        bool IsUnknown(string name) => table.Schema.IsColumnName(name) && table.Schema.Find(name) is null;
        if (
            plan.Terms is { } terms
            && plan.Response?.Names().Any(IsUnknown) != true
            && terms
                .UsedVariables.SelectMany(index => terms.Variable(index).Names())
                .Distinct()
                .Where(IsUnknown)
                .ToArray()
                is [var first, ..] unknown
        )
        {
            throw table.Schema.Unknown(
                first,
                $" For a curve with {Phrases.List("parameter", unknown)}, give a value for each in 'start'."
            );
        }
    }

    private bool IsSharedTerm(Input input) =>
        !input.IsFactor && Mean.CoefficientNames.Contains(input.Name) && Frame.Shares(input.Name);
}
