namespace ProtoHierarchy;

/// <summary>The methods of a resource, to choose some for a policy.</summary>
[Flags]
public enum StandardMethods
{
    /// <summary>No method.</summary>
    None = 0,

    /// <summary><c>GetPayment</c>.</summary>
    Get = 1,

    /// <summary><c>ListPayments</c> and <c>AggregatePayments</c>.</summary>
    List = 2,

    /// <summary><c>StreamPayments</c> and <c>WatchPayments</c>.</summary>
    Stream = 4,

    /// <summary><c>CreatePayment</c>, <c>BatchCreatePayments</c> and <c>BatchUpsertPayments</c>.</summary>
    Create = 8,

    /// <summary><c>UpdatePayment</c>, <c>ReclassifyPayment</c>, <c>BatchUpdatePayments</c> and <c>BatchUpsertPayments</c>.</summary>
    Update = 16,

    /// <summary><c>DeletePayment</c>, <c>BatchDeletePayments</c> and <c>UndeletePayment</c>.</summary>
    Delete = 32,

    /// <summary>Any other method of a service that has standard methods of the resource.</summary>
    Custom = 64,

    /// <summary><c>ListPaymentRevisions</c>. It shows callers and earlier values, so it is not among <see cref="Reads"/>.</summary>
    Revisions = 128,

    /// <summary>Those that read the rows as they are.</summary>
    Reads = Get | List | Stream,

    /// <summary>Those that write, as a custom method may.</summary>
    Writes = Create | Update | Delete | Custom,

    /// <summary>Every method.</summary>
    All = Reads | Writes | Revisions,
}
