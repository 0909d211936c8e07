namespace People.V1;

public class PeopleHandlers(
    Resource<Person> people,
    Resource<Family> families,
    Resource<Order> orders,
    Resource<ClergyStatus> statuses
) : PeopleService.PeopleServiceBase
{
    public override Task<Person> CreatePerson(CreatePersonRequest request, ServerCallContext context) =>
        people.CreateAsync(request, context);

    public override Task<Person> GetPerson(IdRequest request, ServerCallContext context) =>
        people.GetAsync(request, context);

    public override Task<PersonPage> ListPeople(ListPeopleRequest request, ServerCallContext context) =>
        people.ListAsync<PersonPage>(request, context);

    public override Task<Person> UpdatePerson(UpdatePersonRequest request, ServerCallContext context) =>
        people.UpdateAsync(request, context);

    public override Task<Empty> DeletePerson(DeleteRequest request, ServerCallContext context) =>
        people.DeleteAsync(request, context);

    public override Task<Person> ReclassifyPerson(ReclassifyRequest request, ServerCallContext context) =>
        people.ReclassifyAsync(request, context);

    public override Task<Family> CreateFamily(CreateFamilyRequest request, ServerCallContext context) =>
        families.CreateAsync(request, context);

    public override Task<Family> GetFamily(IdRequest request, ServerCallContext context) =>
        families.GetAsync(request, context);

    public override Task<Order> CreateOrder(CreateOrderRequest request, ServerCallContext context) =>
        orders.CreateAsync(request, context);

    public override Task<ClergyStatus> CreateStatus(CreateStatusRequest request, ServerCallContext context) =>
        statuses.CreateAsync(request, context);
}
