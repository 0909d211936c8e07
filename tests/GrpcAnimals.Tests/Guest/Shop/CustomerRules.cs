using ProtoHierarchy;

namespace Shop;

/// <summary>What the manager notes about a customer is for no clerk to read.</summary>
public class CustomerRules(Visitor visitor) : ResourceRules<Customer>
{
    public override void Limit(FieldAccess<Customer> fields)
    {
        if (!visitor.IsManager)
        {
            fields.Hide(customer => customer.Notes);
        }
    }
}
