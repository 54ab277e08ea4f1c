using Hwls.Core.Execution;

namespace Hwls.Analyses;

internal sealed class FitComputation : Computation
{
    private readonly MethodAnalysis analysis;

    public FitComputation(RequestContext context)
    {
        var request = context.Parse<FitRequest>();
        var method = EstimatorChoice.WithDefault(request.Estimator, request);
        var source = RequestData.Read(request, context, model => EstimatorChoice.AddColumns(model, [method]));
        analysis = new(request, method, source, source.Model, context);
        context.ClaimResult(analysis.First.ResultBytes);
        context.Resources.Claim(analysis.First.WorkingBytes);
        Seconds = analysis.First.Seconds;
    }

    public override double Seconds { get; }

    private protected override void CheckWithin(double seconds) => analysis.Check(seconds);

    private protected override Response Compute(Workers workers, Detail detail) => analysis.Run(workers, detail);
}
