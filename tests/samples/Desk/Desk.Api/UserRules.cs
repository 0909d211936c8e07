using System.Linq.Expressions;
using Desk.Data;
using ProtoHierarchy;

namespace Desk.Api;

public class UserRules(Caller caller) : ResourceRules<User>
{
    public override Expression<Func<User, bool>> Visible => user => user.Tenant == caller.Tenant;
}
