using System.ComponentModel.DataAnnotations;

namespace Places;

public class Place
{
    public Guid Id { get; set; }

    [Required, MaxLength(100)]
    public string Name { get; set; } = "";
    public string? Street { get; set; }

    [Range(-90.0, 90.0)]
    public double? Latitude { get; set; }
    public DateOnly? OpenDate { get; set; }

    [MaxLength(1024)]
    public byte[]? Logo { get; set; }
    public string? EditorsNote { get; set; }
    public string Etag { get; set; } = "";
}

public class Restaurant : Place
{
    public bool ServesHotDogs { get; set; }
    public bool ServesPizza { get; set; }
    public int? Capacity { get; set; }
}

public class Pizzeria : Restaurant
{
    public Oven? Oven { get; set; }

    [MaxLength(20)]
    public List<string> Toppings { get; set; } = [];

    [Precision(6, 2)]
    public decimal? SlicePrice { get; set; }
}

public enum Oven
{
    Electric,
    Gas,
    Wood,
}

public class Bar : Place
{
    public int? Capacity { get; set; }
    public Guid? Licence { get; set; }
    public DateTimeOffset? InspectTime { get; set; }

    [Range(0.0, 5.0)]
    public float? Rating { get; set; }
    public int[] GlassSizes { get; set; } = [];
}
