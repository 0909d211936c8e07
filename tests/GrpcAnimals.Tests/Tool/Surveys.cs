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
            return new([.. Surveyor.Describe(context)], []);
        }
    }

    /// <summary>Of one entity and those that it leads to, as EF's conventions map them.</summary>
    public static Survey Of<TEntity>()
        where TEntity : class => Of(new Context<TEntity>());

    /// <summary>The same with one more, such as a subclass.</summary>
    public static Survey Of<TEntity, TOther>()
        where TEntity : class
        where TOther : class => Of(new Context<TEntity, TOther>());

    public class Context<TEntity> : DbContext
        where TEntity : class
    {
        protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
            Scratch.AllowManyKinds(optionsBuilder.UseSqlite());

        protected override void OnModelCreating(ModelBuilder modelBuilder) => modelBuilder.Entity<TEntity>();
    }

    private sealed class Context<TEntity, TOther> : Context<TEntity>
        where TEntity : class
        where TOther : class
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            base.OnModelCreating(modelBuilder);
            modelBuilder.Entity<TOther>();
        }
    }
}
