namespace People;

public class Person
{
    public int Id { get; set; }
    public string? FirstName { get; set; }
    public string? LastName { get; set; }
    public int? FamilyId { get; set; }
    public Family? Family { get; set; }
}

public class Clergy : Person
{
    public Category Category { get; set; } = Category.Priest;
    public bool? InResidence { get; set; }
    public int? StatusId { get; set; }
    public ClergyStatus? Status { get; set; }
}

public enum Category
{
    Deacon,
    Priest,
    Bishop,
}

public class Religious : Person
{
    public int? OrderId { get; set; }
    public Order? Order { get; set; }
    public int? SuperiorId { get; set; }
    public Person? Superior { get; set; }
}

public class Family
{
    public int Id { get; set; }
    public string? Name { get; set; }
    public List<Person> Members { get; } = [];
}

public class Order
{
    public int Id { get; set; }
    public string? Name { get; set; }
}

public class ClergyStatus
{
    public int Id { get; set; }
    public string? Label { get; set; }
}
