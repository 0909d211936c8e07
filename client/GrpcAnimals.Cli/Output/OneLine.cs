using Spectre.Console;
using Spectre.Console.Rendering;

namespace GrpcAnimals.Cli;

/// <summary>Text that a narrow column cuts, and does not wrap.</summary>
internal sealed class OneLine(string text) : Renderable
{
    protected override Measurement Measure(RenderOptions options, int maxWidth) =>
        new(1, Math.Min(text.GetCellWidth(), maxWidth));

    protected override IEnumerable<Segment> Render(RenderOptions options, int maxWidth) =>
        Segment.SplitOverflow(new(text), Overflow.Ellipsis, maxWidth);
}
