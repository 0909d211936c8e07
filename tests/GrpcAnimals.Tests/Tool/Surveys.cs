using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool learns of a test's own classes.</summary>
internal static class Surveys
{
    public static Survey Of(DbContext context)
    {
        using (context)
        {
            return new([.. Surveyor.Describe(context.Model, context.GetType())], []);
        }
    }

    /// <summary>Of one entity and those that it leads to, as EF's conventions map them.</summary>
    public static Survey Of<TEntity>()
        where TEntity : class => Of(new Context<TEntity>());

    public class Context<TEntity> : DbContext
        where TEntity : class
    {
        protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
            Scratch.AllowManyKinds(optionsBuilder.UseSqlite());

        protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.Entity<TEntity>();
    }
}
