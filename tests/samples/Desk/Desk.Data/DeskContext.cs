using Desk.Domain;
using Microsoft.AspNetCore.Identity;
using Microsoft.AspNetCore.Identity.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;

namespace Desk.Data;

/// <summary>Someone who can sign in. Users have no query filter, since signing in must find them all.</summary>
public class User : IdentityUser
{
    public string? Tenant { get; set; }
}

public class DeskContext(DbContextOptions<DeskContext> options, Caller caller) : IdentityDbContext<User>(options)
{
    public DbSet<Attachment> Attachments => Set<Attachment>();

    protected override void OnModelCreating(ModelBuilder builder)
    {
        base.OnModelCreating(builder);
        builder.Entity<Bug>();
        builder.Entity<Ticket>().HasOne<User>().WithMany().HasForeignKey(ticket => ticket.OwnerId);

        builder.Entity<Ticket>().HasQueryFilter(ticket => ticket.Tenant == caller.Tenant);
        builder.Entity<Comment>().HasQueryFilter(comment => comment.Ticket.Tenant == caller.Tenant);
        builder.Entity<Attachment>().HasQueryFilter(file => file.Ticket.Tenant == caller.Tenant);

        builder.UseRequestIds();
    }
}
