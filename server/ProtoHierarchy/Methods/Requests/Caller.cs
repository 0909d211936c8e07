using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>Who a method runs for.</summary>
/// <param name="Services">The request's scope.</param>
/// <param name="Policies">What it may do with resources other than the one that it calls.</param>
/// <param name="IsFlat">Whether it speaks flat JSON, which decides how errors name fields and how sizes count.</param>
/// <param name="AfterCall">Takes what must wait until the application has ended its own transaction.</param>
/// <param name="CancellationToken">Ends the call.</param>
internal sealed record Caller(
    IServiceProvider Services,
    Policies Policies,
    bool IsFlat,
    Action<Func<Task>> AfterCall,
    CancellationToken CancellationToken
);
