namespace ProtoHierarchy;

/// <summary>Why a call failed. An error's <c>ErrorInfo.reason</c> is one of these names in UPPER_SNAKE_CASE.</summary>
public enum ErrorReason
{
    /// <summary>A field or parameter is wrong. INVALID_ARGUMENT, 400.</summary>
    InvalidField,

    /// <summary>The body cannot be parsed. INVALID_ARGUMENT, 400.</summary>
    MalformedBody,

    /// <summary>An update names another class. INVALID_ARGUMENT, 400.</summary>
    ClassChanged,

    /// <summary>The request id was first used with another request. INVALID_ARGUMENT, 400.</summary>
    RequestIdReused,

    /// <summary>Other rows refer to this one. FAILED_PRECONDITION, 400.</summary>
    StillReferenced,

    /// <summary>The database mapping does not allow this change of class. FAILED_PRECONDITION, 400.</summary>
    ReclassifyUnsupported,

    /// <summary>Credentials are missing or wrong. UNAUTHENTICATED, 401.</summary>
    Unauthenticated,

    /// <summary>The caller may not do this. PERMISSION_DENIED, 403.</summary>
    PermissionDenied,

    /// <summary>There is no such resource. NOT_FOUND, 404.</summary>
    NotFound,

    /// <summary>There is no such route. NOT_FOUND, 404.</summary>
    RouteNotFound,

    /// <summary>The route does not take this HTTP method. UNIMPLEMENTED, 405.</summary>
    MethodNotAllowed,

    /// <summary>The etag in the request is stale. ABORTED, 409.</summary>
    EtagMismatch,

    /// <summary>The resource to restore is not deleted. ALREADY_EXISTS, 409.</summary>
    NotDeleted,

    /// <summary>A unique index already has this value. ALREADY_EXISTS, 409.</summary>
    AlreadyExists,

    /// <summary>The If-Match header is stale. FAILED_PRECONDITION, 412.</summary>
    PreconditionFailed,

    /// <summary>The request is over 4 MiB. RESOURCE_EXHAUSTED, 413.</summary>
    RequestTooLarge,

    /// <summary>The body is not JSON in a known charset. INVALID_ARGUMENT, 415.</summary>
    UnsupportedMediaType,

    /// <summary>The caller is over its rate limit. RESOURCE_EXHAUSTED, 429.</summary>
    RateLimited,

    /// <summary>The server's queues are full. RESOURCE_EXHAUSTED, 429.</summary>
    Overloaded,

    /// <summary>A fault in the server. INTERNAL, 500.</summary>
    Internal,

    /// <summary>The database is down, locked or full. UNAVAILABLE, 503.</summary>
    DatabaseUnavailable,

    /// <summary>The write lost every race that it was run again for, or matched no row. ABORTED, 409.</summary>
    WriteConflict,

    /// <summary>The row is of a class that only a newer version of the server knows. FAILED_PRECONDITION, 400.</summary>
    UnknownClass,

    /// <summary>Credentials cannot be checked, since their issuer cannot be reached. UNAVAILABLE, 503.</summary>
    IssuerUnavailable,

    /// <summary>A stored value cannot be shown without changing it. FAILED_PRECONDITION, 400.</summary>
    UnknownValue,

    /// <summary>A read took longer than its time limit. DEADLINE_EXCEEDED, 504.</summary>
    TimedOut,

    /// <summary>The row's state does not allow it, as when it is already closed. FAILED_PRECONDITION, 400.</summary>
    InvalidState,

    /// <summary>The log no longer has what followed a watch's token. OUT_OF_RANGE, 410.</summary>
    ResumeTokenExpired,

    /// <summary>The server ended a watch, which can go on from its last token. UNAVAILABLE, 503.</summary>
    WatchEnded,

    /// <summary>The server's database cannot do this. UNIMPLEMENTED, 501.</summary>
    NotSupported,
}
