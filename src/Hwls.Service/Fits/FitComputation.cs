using Hwls.Core.Execution;
using Hwls.Service.Computing;
using Hwls.Service.Reports;
using Hwls.Service.Requests;

namespace Hwls.Service.Fits;

internal sealed class FitComputation(Analysis analysis) : Computation
{
    public static QueryOption[] AnalysisOptions { get; } = [.. QueryOption.OfData, new("covariance"), new("replicates", "bootstrap", IsNumber: true), new("seed", "bootstrap", IsNumber: true)];

    public static ComputeRoute Route { get; } = new("/v1/fit", "fit", "Fit one model, with optional tests, predictions, calibrations and bootstrap", typeof(FitRequest), typeof(FitResponse), Prepare)
    {
        QueryOptions = [.. AnalysisOptions, new("method", "estimator")],
        HasReports = true,
    };

    public override double Seconds { get; } = analysis.Seconds(analysis.Estimators[0]);

    public override void Rehearse(double seconds) => analysis.Rehearse(analysis.Estimators[0], seconds);

    public override Outcome Run(Workers workers)
    {
        var findings = analysis.Run(analysis.Estimators[0], workers);
        return new(findings.Response, () => TextReport.Write(findings), () => HtmlReport.Write(findings));
    }

    private static FitComputation Prepare(Order order)
    {
        var request = order.Parse<FitRequest>();
        return new(new Analysis(request, [request.Estimator ?? new()], order));
    }
}
