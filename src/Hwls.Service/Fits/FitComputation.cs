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

    public override double Seconds { get; } = analysis.Seconds;

    public override void Rehearse(double seconds) => analysis.Rehearse(seconds);

    public override Outcome Run(Workers workers)
    {
        var findings = analysis.Run(workers);
        return new(findings.Response, () => TextReport.Write(findings), () => HtmlReport.Write(findings));
    }

    private static FitComputation Prepare(Order order)
    {
        var request = order.Parse<FitRequest>();
        var method = request.Estimator ?? new();
        var source = new RequestData(request, order.Submission, order.Allowance, model => EstimatorChoice.AddColumns(model, [method]));
        var analysis = new Analysis(request, method, source, source.Model, order);
        order.ClaimResult(analysis.ResultBytes);
        order.Allowance.Claim(analysis.WorkingBytes);
        return new(analysis);
    }
}
