namespace ProtoHierarchy.Errors;

/// <summary>Gives the error for a fault that is not the server's own, such as a database that is down, or else null.</summary>
internal delegate ApiException? FaultExplainer(Exception error);
