// Each C# declaration, against a formula.

using System;
using System.Linq;
using Noiseloom;

static class Test
{
    const string Plane = @"Graph(version: 1, nodes: { ""höhe"": Param(value: 2), ""tint"": Param(value: ""#000000""),
        ""h"": Expression(a: ""höhe"", code: ""a * p.x + 3.0 * p.y + time""), ""i"": Image(path: ""mask"") },
        outputs: { ""height"": ""h"", ""tint"": ""tint"", ""mask"": ""i.value"" })";

    static void Expect(Sampler sampler, params float[] expected)
    {
        var found = new float[sampler.Channels];
        sampler.Points(found, new float[] { 1, 1 }, 2);
        if (!found.SequenceEqual(expected)) throw new Exception("found " + string.Join(", ", found));
    }

    static void Check(bool holds) { if (!holds) throw new Exception("a check failed"); }

    static void Main()
    {
        var graph = Graph.Parse(Plane);
        graph.Seed = 7;
        graph.SetParam("höhe", 4);
        ParamInfo first = graph.Params()[0];
        if (first.Name != "höhe" || first.Value.Length != 1 || first.Value[0] != 4 || first.Max != 1 || first.Note != "")
            throw new Exception("the first Param is listed wrongly");
        graph.SetColor("tint", "#ff0000");
        graph.SetImage("mask", 1, 1, 1, new byte[] { 255 });
        graph.SetTile(false);
        graph.SetLoop(0);
        using (var own = Graph.Parse(@"Graph(version: 1, nodes: { ""wet"": Attribute, ""one"": Param(value: 1) }, outputs: { ""wet"": ""wet"", ""one"": ""one"" })"))
        {
            var both = own.SamplerOf("wet", "one").WithSeed(3).WithDetail(0.1).Deterministic();
            var wet = new PerSample { Name = "wet", Numbers = new[] { 5f, 6f } };
            float[] listed = new float[4], gridded = new float[4];
            both.PointsWith(listed, new[] { 0, 0, 1e9, 0 }, 2, wet);
            both.GridWith(gridded, 2, 1, 1, null, null, wet, new PerSample { Numbers = new float[2] });
            double[] trees = own.Sampler("one").Scatter(0, 0, 10, 10, 1, out ulong[] ids);
            if (string.Join(" ", listed) != "5 6 1 1" || string.Join(" ", gridded) != "5 6 1 1" || both.OutputChannels(1) != 1 || ids.Length < 40 || trees.Length != 2 * ids.Length)
                throw new Exception("the caller's own numbers, or the scattered points, are wrong");
        }
        using (var plane = Graph.Parse(Plane))
        using (var mesher = plane.Mesher("height", "tint"))
        {
            Mesh slope = mesher.WithOrigin(1, 0, 0).Heights(5, 5, null, new[] { 0.25, 0.25, 0.25 }, 1e-4);
            if (string.Join(" ", slope.Positions) != "0 2 0 1 4 0 1 7 1 0 5 1" || slope.Indices.Length != 6 || slope.Colors.Length != 16
                || mesher.Surface(2, 2, 2, level: 0.5).Uvs.Length != 8 || mesher.Surface(2, 2, 2, level: 9).Positions.Length != 0)
                throw new Exception("the meshes are wrong");
        }
        using (var wall = Graph.Example("mossy_wall"))
        {
            wall.ApplyParamSet(wall.ParamSets()[1]);
            if (wall.Params()[1].Value[0] != 0.7) throw new Exception("the set was not applied");
        }
        using (var logo = Graph.Example("embossed_logo"))
        {
            logo.SetResolution(32);
            logo.SetExtent(0, 0, 1, 0.5);
            logo.ExportTo("logo.glsl", "glsl");
            if (!System.IO.File.ReadAllText("logo.glsl").Contains("(32 x 16, ") || System.IO.Directory.GetFiles(".", "logo_*.exr").Length == 0)
                throw new System.Exception("the rasters were not exported");
        }
        Expect(graph.Sampler().SingleThreaded().WithPixel(1).WithTolerance(0), 7);
        Expect(graph.Sampler().WithTime(1).WithOrigin(1, 0, 0).WithParam("höhe", 5), 14);
        Expect(graph.GradientSampler("height"), 7, 4, 3, 0);
        Expect(graph.Sampler("tint"), 1, 0, 0, 1);
        Expect(graph.Sampler("mask"), 1);
        var samples = new float[4];
        graph.Sampler().Grid(samples, 2, 2);
        Check(samples.SequenceEqual(new[] { 0, 2, 1.5f, 3.5f }) && graph.Seed == 7);
        Check(Math.Abs(graph.Sampler().Range(new double[3], new double[] { 1, 1, 1 })[1] - 7) < 0.01);
        Check(graph.Export("hlsl", "hill").Contains("float hill_height(float3"));
        try { Graph.Load("kein Glück.ron"); Check(false); }
        catch (NoiseloomException error) { Check(error.Status == Status.Io && error.Message.Contains("kein Glück.ron")); }
        Console.WriteLine("C#: the calls are right");
    }
}
