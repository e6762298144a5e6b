using EegGpu.Reports;

namespace EegGpu.Tests.Library;

/// <summary>Two analyses in one process must not affect each other.</summary>
public class ThreadTests
{
    [Fact]
    public void EachDeviceKeepsItsOwnHostThreads()
    {
        using var narrow = Device.Open("cpu", threads: 1);
        using var wide = Device.Open("cpu", threads: 3);
        HashSet<int> used = [];
        narrow.Threads.For(1000, _ => used.Add(Environment.CurrentManagedThreadId));

        Assert.Equal([Environment.CurrentManagedThreadId], used);
        Assert.Equal(3, wide.Threads.Count);
    }

    [Theory]
    [InlineData(typeof(Recording))]
    [InlineData(typeof(Report))]
    public void NoStaticFieldCanBeSet(Type inside)
    {
        using var module = CompiledCode.Of(inside);
        var written = module.GetTypes().Where(type => !type.FullName.Contains('<'));
        var settable = written
            .SelectMany(type => type.Fields)
            .Where(field => field is { IsStatic: true, IsInitOnly: false, IsLiteral: false });
        Assert.Empty(settable.Select(field => field.FullName).ToArray());
    }
}
