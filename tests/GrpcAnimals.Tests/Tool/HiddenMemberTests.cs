using System.ComponentModel.DataAnnotations;
using System.Runtime.Serialization;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Xml.Serialization;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>What the proto tool leaves out, since callers should not see it.</summary>
public class HiddenMemberTests
{
    private static readonly Survey s_survey = Surveys.Of(new Context());

    [Fact]
    public async Task What_is_not_public_or_is_ignored_or_secret_is_left_out_and_printed()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(s_survey, new() { Entities = ["Case", "Agent", "Topic"] });

        Assert.Equal(
            ["id", "title", "sometimes", "login", "kept", "reader_id", "etag", "special"],
            await folder.FieldsAsync("Case")
        );
        Assert.Equal(["name"], await folder.FieldsAsync("Login"));
        Assert.Equal(["shown"], await folder.FieldsAsync("Contract"));
        (string Why, string[] Names)[] expected =
        [
            ("it is not public", ["Case._score", "Case.Inner", "Case.Family", "Case.Unread", "Case.Auditor"]),
            ("it has [JsonIgnore]", ["Case.Always", "Case.Written", "Case.Newton", "Case.Overridden", "Case.Summary"]),
            ("it has [JsonIgnore]", ["Case.Owner", "Case.Reader", "Case.Topics"]),
            ("it has [IgnoreDataMember]", ["Case.Data"]),
            ("it has [XmlIgnore]", ["Case.Xml"]),
            ("it is no member of its class's [DataContract]", ["Contract.Other"]),
            ("it looks like a secret", ["Case.Word", "Login.PasswordResetToken"]),
        ];
        Assert.Equal(
            expected
                .SelectMany(
                    group => group.Names,
                    (group, name) => $"  {name} is left out, since {group.Why}. To serve it: --include {name}"
                )
                .Order(),
            folder.Changes.Where(line => line.Contains("left out")).Order()
        );
        Assert.False(await folder.UpdateAsync(s_survey));
        Assert.Empty(folder.Doubts);
    }

    [Fact]
    public async Task Each_printed_option_serves_its_member_with_no_doubt_left()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(s_survey, new() { Entities = ["Case", "Agent", "Topic"] });
        string[] names =
        [
            .. folder.Changes.Where(line => line.Contains("--include")).Select(line => line.Split(' ')[^1]),
        ];

        await folder.UpdateAsync(s_survey, new() { Included = names });

        Assert.DoesNotContain("reserved", folder.Text);
        Assert.Superset(
            new HashSet<string>
            {
                "score",
                "owner",
                "owner_id",
                "topic_ids",
                "topics",
                "topics_next_page_token",
                "summary",
            },
            (await folder.FieldsAsync("Case")).ToHashSet()
        );
        Assert.Equal("(google.api.field_visibility).restriction = \"PUBLIC\"", folder.OptionsOf("always"));
        Assert.Contains("OUTPUT_ONLY", folder.OptionsOf("score"));
        Assert.False(await folder.UpdateAsync(s_survey));
        Assert.Empty(folder.Doubts);
    }

    [Fact]
    public async Task A_served_property_that_becomes_hidden_is_doubted_until_it_is_excluded_or_accepted()
    {
        using var folder = new ProtoFolder();
        var hidden = Surveys.Of<Later.Payment>();
        await folder.UpdateAsync(Surveys.Of<Earlier.Payment>(), new() { Entities = ["Payment"] });
        await folder.UpdateAsync(Surveys.Of<Earlier.Payment>(), new() { Included = ["Payment.Note"] });

        Assert.False(await folder.UpdateAsync(hidden));

        Assert.Equal(2, folder.Doubts.Count);
        Assert.Equal(
            "Payment.Note is served, though it has [JsonIgnore]. To leave it out: --exclude Payment.Note. To accept it as it is: --include Payment.Note",
            folder.Doubts[0]
        );
        await folder.UpdateAsync(hidden, new() { Excluded = ["Payment.Note"], Included = ["Payment.Memo"] });
        Assert.False(await folder.UpdateAsync(hidden));
        Assert.Empty(folder.Doubts);
        Assert.Equal(["id", "memo", "etag"], await folder.FieldsAsync("Payment"));
    }

    [Fact]
    public async Task A_key_that_looks_like_a_secret_is_served_and_doubted()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of<Visit>(), new() { Entities = ["Visit"] });

        Assert.Equal(
            [
                "Visit.id is served, though it holds Token, which looks like a secret. To accept that: --include Visit.id",
            ],
            folder.Doubts
        );
        await folder.UpdateAsync(Surveys.Of<Visit>(), new() { Included = ["Visit.id"] });
        Assert.Empty(folder.Doubts);
    }

    [Theory]
    [InlineData(
        typeof(string),
        true,
        "Password PasswordHash HashedPassword PasswordSalt PasswordResetToken PrivateKey PrivateKeyPem"
    )]
    [InlineData(
        typeof(string),
        true,
        "APIKey Apikey ClientSecret RefreshToken Token TokenHash SecurityStamp ConnectionString"
    )]
    [InlineData(
        typeof(string),
        true,
        "TotpSecret SigningKey SecretAccessKey RecoveryCodes Passphrase Password2 PinHash Cvv"
    )]
    [InlineData(
        typeof(string),
        false,
        "Secretary PasswordPolicy SecretName PublicKey Key ApiKeyId TokenType NextPageToken"
    )]
    [InlineData(
        typeof(string),
        false,
        "ConcurrencyToken Spin Shipping Basalt Passport PostCode Monkey ContentHash Tokenizer"
    )]
    [InlineData(typeof(Guid), true, "ResetToken ApiKey")]
    [InlineData(typeof(byte[]), true, "Salt EncryptionKey")]
    [InlineData(typeof(List<string>), true, "BackupCodes")]
    [InlineData(typeof(int), true, "Pin VerificationCode")]
    [InlineData(typeof(int), false, "MaxTokens Salt")]
    [InlineData(typeof(bool), false, "HasPassword IsSecret")]
    [InlineData(typeof(DateTime), false, "LastPassword")]
    public void A_secret_is_known_by_the_end_of_its_name_and_its_type(Type type, bool isSecret, string names)
    {
        var fields = Surveys.Of(new Named(type, names.Split(' '))).Resources[0].Root.Fields;

        Assert.Equal(
            (isSecret ? names.Split(' ') : []).Order(),
            fields
                .Where(field => JsonSerializer.Serialize(field).Contains("looks like a secret"))
                .Select(field => field.Property)
                .Order()
        );
    }

    private sealed class Named(Type type, string[] names) : Surveys.Context<Agent>
    {
        protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
            base.OnConfiguring(optionsBuilder.EnableServiceProviderCaching(false));

        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            Array.ForEach(names, name => modelBuilder.Entity<Agent>().Property(type, name));
    }

    private sealed class Context : Surveys.Context<Case>
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            var cases = modelBuilder.Entity<Case>();
            Array.ForEach(["_score", "Inner", "Family", "Unread"], name => cases.Property(name));
            cases.HasOne(own => own.Auditor).WithMany();
            cases.HasMany(own => own.Topics).WithMany();
            cases.OwnsOne(own => own.Login);
            cases.ComplexProperty(own => own.Kept);
            modelBuilder.Entity<Special>();
        }
    }

    private class Case
    {
        private int _score;

        public int Id { get; set; }
        public string? Title { get; set; }
        internal string? Inner { get; set; }
        protected string? Family { get; set; }
        public string? Unread { private get; set; }

        [JsonIgnore]
        public string? Always { get; set; }

        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWriting)]
        public string? Written { get; set; }

        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
        public string? Sometimes { get; set; }

        [Newtonsoft.Json.JsonIgnore]
        public string? Newton { get; set; }

        [IgnoreDataMember]
        public string? Data { get; set; }

        [XmlIgnore]
        public string? Xml { get; set; }

        [DataType(DataType.Password)]
        public string? Word { get; set; }
        public virtual string? Overridden { get; set; }

        [JsonIgnore]
        public string Summary => $"{Title} {_score}";
        public Login? Login { get; set; }
        public Contract Kept { get; set; } = new();
        internal Agent? Auditor { get; set; }

        [JsonIgnore]
        public Agent? Owner { get; set; }
        public int? ReaderId { get; set; }

        [JsonIgnore]
        public Agent? Reader { get; set; }

        [JsonIgnore]
        public List<Topic> Topics { get; } = [];

        public void Score() => _score++;
    }

    private sealed class Special : Case
    {
        [JsonIgnore]
        public override string? Overridden { get; set; }
    }

    private sealed record Login(string Name, string? PasswordResetToken);

    [DataContract]
    private sealed class Contract
    {
        [DataMember]
        public string? Shown { get; set; }
        public string? Other { get; set; }
    }

    private sealed record Agent(int Id);

    private sealed record Topic(int Id);

    private sealed record Visit([property: Key] string Token);

    private static class Earlier
    {
        internal sealed record Payment(long Id, string? Note, string? Memo);
    }

    private static class Later
    {
        internal sealed record Payment(
            long Id,
            [property: JsonIgnore] string? Note,
            [property: XmlIgnore] string? Memo
        );
    }
}
