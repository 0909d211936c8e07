using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OData.Deltas;
using Microsoft.AspNetCore.OData.Query;
using Microsoft.AspNetCore.OData.Routing.Controllers;

namespace GrpcAnimals.Benchmarks;

/// <summary>The same table through ASP.NET Core OData, with derived types.</summary>
public class AnimalsController(RivalContext database) : ODataController
{
    [EnableQuery]
    public IQueryable<Animal> Get() => database.Animals.AsNoTracking();

    [EnableQuery]
    public IQueryable<Dog> GetFromDog() => database.Animals.AsNoTracking().OfType<Dog>();

    public async Task<Animal> Get(long key) =>
        await database.Animals.AsNoTracking().FirstAsync(animal => animal.Id == key);

    public async Task<IActionResult> Post([FromBody] Animal animal)
    {
        database.Add(animal.Stamp());
        await database.SaveChangesAsync();
        return Created(animal);
    }

    public async Task<IActionResult> Patch(long key, [FromBody] Delta<Animal> changes)
    {
        var animal = await database.Animals.FirstAsync(animal => animal.Id == key);
        changes.Patch(animal.Stamp());
        await database.SaveChangesAsync();
        return Ok(animal);
    }
}
