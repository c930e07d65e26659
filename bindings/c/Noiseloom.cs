// A C# wrapper around the Noiseloom C library, for Unity and other .NET hosts. noiseloom.h documents each call.

using System;
using System.Runtime.InteropServices;
using System.Text;

namespace Noiseloom
{
    public enum Status { Ok, BadArgument, BadGraph, UnknownName, BadLength, Io, Unsupported, TooLarge, Internal }

    public sealed class NoiseloomException : Exception
    {
        public readonly Status Status;

        internal NoiseloomException(Status status, string message) : base(message) { Status = status; }
    }

    /// <summary>A Param of a graph. Min and Max are the ends of its slider. For a colour, Value holds sRGB and alpha,
    /// in 0..1.</summary>
    public struct ParamInfo
    {
        public string Name, Note;
        public double[] Value;
        public double Min, Max;
    }

    public sealed class Graph : SafeHandle
    {
        Graph() : base(IntPtr.Zero, true) { }
        public override bool IsInvalid => handle == IntPtr.Zero;
        protected override bool ReleaseHandle() { Native.noiseloom_graph_free(handle); return true; }

        public static Graph Load(string path) => Native.Made(Native.noiseloom_graph_load(Native.Text(path), out Graph made), made);
        public static Graph Parse(string text) => Native.Made(Native.noiseloom_graph_parse(Native.Text(text), out Graph made), made);
        public static Graph Example(string name) => Native.Made(Native.noiseloom_graph_example(Native.Text(name), out Graph made), made);

        public uint Seed
        {
            get { return Native.noiseloom_graph_seed(this); }
            set { Native.Check(Native.noiseloom_graph_set_seed(this, value)); }
        }

        public void SetTile(bool tile) => Native.Check(Native.noiseloom_graph_set_tile(this, tile));
        public void SetLoop(double seconds) => Native.Check(Native.noiseloom_graph_set_loop(this, seconds));

        /// <summary>Sets the number of texels across each raster, from 16 to 8192, unless its node has its own.</summary>
        public void SetResolution(uint texels) => Native.Check(Native.noiseloom_graph_set_resolution(this, texels));

        /// <summary>Sets the metres in one position unit, and in one unit of height. With 0 for both, the graph has no world.</summary>
        public void SetWorld(double across, double up) => Native.Check(Native.noiseloom_graph_set_world(this, across, up));

        /// <summary>Sets the rectangle that rasters cover. A tiling graph uses its tile instead.</summary>
        public void SetExtent(double x, double y, double width, double height) =>
            Native.Check(Native.noiseloom_graph_set_extent(this, x, y, width, height));

        /// <summary>Writes a shader to a file, and each raster that it reads beside that as a float EXR file.</summary>
        public void ExportTo(string path, string target, string prefix = "noise", bool gradients = false, double seconds = 0) =>
            Native.Check(Native.noiseloom_graph_export_to(this, Native.Text(path), Native.Text(target), Native.Text(prefix), gradients, seconds));
        public void SetColor(string name, string hex) => Native.Check(Native.noiseloom_graph_set_color(this, Native.Text(name), Native.Text(hex)));

        public void SetParam(string name, params double[] values) =>
            Native.Check(Native.noiseloom_graph_set_param(this, Native.Text(name), values, Native.Length(values)));

        /// <summary>Gives the Params the values of one of the graph's named sets.</summary>
        public void ApplyParamSet(string name) => Native.Check(Native.noiseloom_graph_apply_param_set(this, Native.Text(name)));

        public string[] ParamSets()
        {
            var names = new string[(int)Native.noiseloom_graph_param_set_count(this)];
            for (int at = 0; at < names.Length; at++)
                names[at] = Native.ReadText((byte[] buffer, UIntPtr capacity, out UIntPtr needed) =>
                    Native.noiseloom_graph_param_set_name(this, (UIntPtr)at, buffer, capacity, out needed));
            return names;
        }

        public void SetImage(string path, uint width, uint height, uint channels, byte[] pixels) =>
            Native.Check(Native.noiseloom_graph_set_image(this, Native.Text(path), width, height, (UIntPtr)channels, pixels, Native.Length(pixels)));

        public Sampler Sampler(string output = null) =>
            Native.Made(Native.noiseloom_graph_sampler(this, Native.Text(output), out Sampler made), made);

        /// <summary>The vertices get their colours from the output <c>color</c>, if one is given.</summary>
        public Mesher Mesher(string output, string color = null) =>
            Native.Made(Native.noiseloom_graph_mesher(this, Native.Text(output), Native.Text(color), out Mesher made), made);

        /// <summary>Several outputs from one pass. In a buffer, all the samples of each come before those of the next.</summary>
        public Sampler SamplerOf(params string[] outputs)
        {
            using (var pins = new Pins())
            {
                var names = Array.ConvertAll(outputs, name => pins.Of(Native.Text(name)));
                return Native.Made(Native.noiseloom_graph_sampler_of(this, names, Native.Length(names), out Sampler made), made);
            }
        }

        public Sampler GradientSampler(string output = null) =>
            Native.Made(Native.noiseloom_graph_gradient_sampler(this, Native.Text(output), out Sampler made), made);

        public string Export(string target, string prefix, bool gradients = false) =>
            Native.ReadText((byte[] buffer, UIntPtr capacity, out UIntPtr needed) =>
                Native.noiseloom_graph_export(this, Native.Text(target), Native.Text(prefix), gradients, buffer, capacity, out needed));

        public ParamInfo[] Params()
        {
            var all = new ParamInfo[(int)Native.noiseloom_graph_param_count(this)];
            for (int at = 0; at < all.Length; at++)
            {
                var index = (UIntPtr)at;
                all[at].Name = Native.ReadText((byte[] buffer, UIntPtr capacity, out UIntPtr needed) =>
                    Native.noiseloom_graph_param_name(this, index, buffer, capacity, out needed));
                all[at].Note = Native.ReadText((byte[] buffer, UIntPtr capacity, out UIntPtr needed) =>
                    Native.noiseloom_graph_param_note(this, index, buffer, capacity, out needed));
                all[at].Value = new double[4];
                Native.Check(Native.noiseloom_graph_param_value(this, index, all[at].Value, out UIntPtr count));
                Array.Resize(ref all[at].Value, (int)count);
                Native.Check(Native.noiseloom_graph_param_range(this, index, out all[at].Min, out all[at].Max));
            }
            return all;
        }
    }

    /// <summary>The caller's own number for each sample: for the Attribute node of this Name, or without a Name, the level of detail.</summary>
    public struct PerSample
    {
        public string Name;
        public float[] Numbers;
    }

    /// <summary>Keeps arrays in place while the library reads them.</summary>
    sealed class Pins : IDisposable
    {
        readonly System.Collections.Generic.List<GCHandle> handles = new System.Collections.Generic.List<GCHandle>();

        public IntPtr Of(Array array)
        {
            if (array == null) return IntPtr.Zero;
            handles.Add(GCHandle.Alloc(array, GCHandleType.Pinned));
            return handles[handles.Count - 1].AddrOfPinnedObject();
        }

        /// <summary>The three words of each noiseloom_attribute.</summary>
        public IntPtr[] Of(PerSample[] lists)
        {
            var words = new System.Collections.Generic.List<IntPtr>();
            foreach (var list in lists)
                words.AddRange(new[] { Of(Native.Text(list.Name)), Of(list.Numbers), (IntPtr)(list.Numbers?.Length ?? 0) });
            return words.ToArray();
        }

        public void Dispose() => handles.ForEach(handle => handle.Free());
    }

    /// <summary>Triangles in metres, with y up, in right-handed axes. Each vertex has 3, 3, 2 and 4 numbers in the float arrays.</summary>
    public sealed class Mesh
    {
        public float[] Positions, Normals, Uvs, Colors;
        public int[] Indices;
    }

    public sealed class Mesher : SafeHandle
    {
        Mesher() : base(IntPtr.Zero, true) { }
        public override bool IsInvalid => handle == IntPtr.Zero;
        protected override bool ReleaseHandle() { Native.noiseloom_mesher_free(handle); return true; }

        public Mesher WithOrigin(double x, double y, double z) =>
            Native.Made(Native.noiseloom_mesher_with_origin(this, new[] { x, y, z }, out Mesher made), made);

        public Mesh Heights(uint width, uint height, double[] origin = null, double[] step = null, double? error = null) =>
            Taken(Native.Made(Native.noiseloom_mesher_heights(this, (UIntPtr)width, (UIntPtr)height, Native.Three(origin),
                Native.Three(step), error.HasValue ? new[] { error.Value } : null, out IntPtr made), made));

        public Mesh Surface(uint width, uint height, uint depth, double[] origin = null, double[] step = null, double level = 0) =>
            Taken(Native.Made(Native.noiseloom_mesher_surface(this, (UIntPtr)width, (UIntPtr)height, (UIntPtr)depth,
                Native.Three(origin), Native.Three(step), level, out IntPtr made), made));

        static Mesh Taken(IntPtr made)
        {
            try
            {
                // Each member of noiseloom_mesh_arrays is as wide as a pointer.
                var arrays = new IntPtr[7];
                Native.Check(Native.noiseloom_mesh_read(made, arrays));
                Func<int, int, float[]> floats = (member, width) =>
                {
                    var copy = new float[arrays[member] == IntPtr.Zero ? 0 : width * (int)arrays[0]];
                    if (copy.Length > 0) Marshal.Copy(arrays[member], copy, 0, copy.Length);
                    return copy;
                };
                var indices = new int[(int)arrays[5]];
                if (indices.Length > 0) Marshal.Copy(arrays[6], indices, 0, indices.Length);
                return new Mesh { Positions = floats(1, 3), Normals = floats(2, 3), Uvs = floats(3, 2), Colors = floats(4, 4), Indices = indices };
            }
            finally { Native.noiseloom_mesh_free(made); }
        }
    }

    public sealed class Sampler : SafeHandle
    {
        Sampler() : base(IntPtr.Zero, true) { }
        public override bool IsInvalid => handle == IntPtr.Zero;
        protected override bool ReleaseHandle() { Native.noiseloom_sampler_free(handle); return true; }

        public int Channels => (int)Native.noiseloom_sampler_channels(this);
        public Sampler WithTime(double seconds) => Native.Made(Native.noiseloom_sampler_with_time(this, seconds, out Sampler made), made);
        public Sampler WithPixel(float width) => Native.Made(Native.noiseloom_sampler_with_pixel(this, width, out Sampler made), made);
        public Sampler WithTolerance(double tolerance) => Native.Made(Native.noiseloom_sampler_with_tolerance(this, tolerance, out Sampler made), made);
        public Sampler WithSeed(uint seed) => Native.Made(Native.noiseloom_sampler_with_seed(this, seed, out Sampler made), made);
        public Sampler WithDetail(double size) => Native.Made(Native.noiseloom_sampler_with_detail(this, size, out Sampler made), made);
        public Sampler Deterministic() => Native.Made(Native.noiseloom_sampler_deterministic(this, out Sampler made), made);
        public int OutputChannels(int index) => (int)Native.noiseloom_sampler_output_channels(this, (UIntPtr)index);
        public Sampler SingleThreaded() => Native.Made(Native.noiseloom_sampler_single_threaded(this, out Sampler made), made);

        public Sampler WithOrigin(double x, double y, double z) =>
            Native.Made(Native.noiseloom_sampler_with_origin(this, new[] { x, y, z }, out Sampler made), made);

        public Sampler WithParam(string name, params double[] values) =>
            Native.Made(Native.noiseloom_sampler_with_param(this, Native.Text(name), values, Native.Length(values), out Sampler made), made);

        public void Grid(float[] samples, uint width, uint height, uint depth = 1, double[] origin = null, double[] step = null) =>
            Native.Check(Native.noiseloom_sampler_grid(this, (UIntPtr)width, (UIntPtr)height, (UIntPtr)depth,
                Native.Three(origin), Native.Three(step), samples, Native.Length(samples)));

        public Sampler WithImage(string path, uint width, uint height, uint channels, byte[] pixels) =>
            Native.Made(Native.noiseloom_sampler_with_image(this, Native.Text(path), width, height, (UIntPtr)channels, pixels, Native.Length(pixels), out Sampler made), made);

        public void GridWith(float[] samples, uint width, uint height, uint depth, double[] origin, double[] step, params PerSample[] given)
        {
            using (var pins = new Pins())
                Native.Check(Native.noiseloom_sampler_grid_with(this, (UIntPtr)width, (UIntPtr)height, (UIntPtr)depth,
                    Native.Three(origin), Native.Three(step), pins.Of(given), Native.Length(given), samples, Native.Length(samples)));
        }

        /// <summary>Samples 64-bit positions.</summary>
        public void PointsWith(float[] samples, double[] positions, uint dimensions, params PerSample[] given)
        {
            if (positions == null || dimensions == 0 || positions.Length % dimensions != 0)
                throw new ArgumentException("positions must hold a whole count of positions");
            using (var pins = new Pins())
                Native.Check(Native.noiseloom_sampler_points_with(this, positions, (UIntPtr)(positions.Length / dimensions),
                    (UIntPtr)dimensions, pins.Of(given), Native.Length(given), samples, Native.Length(samples)));
        }

        /// <summary>Returns the x and y of points at least `spacing` apart, each kept with the output as its chance.</summary>
        public double[] Scatter(double lowX, double lowY, double highX, double highY, double spacing, out ulong[] ids)
        {
            double[] low = { lowX, lowY }, high = { highX, highY };
            Status asked = Native.noiseloom_sampler_scatter(this, low, high, spacing, null, null, UIntPtr.Zero, out UIntPtr count);
            if (asked != Status.BadLength) Native.Check(asked);
            var positions = new double[2 * (int)count];
            ids = new ulong[(int)count];
            Native.Check(Native.noiseloom_sampler_scatter(this, low, high, spacing, positions, ids, count, out count));
            return positions;
        }

        public void Points(float[] samples, float[] positions, uint dimensions = 3)
        {
            if (positions == null || dimensions == 0 || positions.Length % dimensions != 0)
                throw new ArgumentException("positions must hold a whole count of positions");
            Native.Check(Native.noiseloom_sampler_points(this, positions, (UIntPtr)(positions.Length / dimensions),
                (UIntPtr)dimensions, samples, Native.Length(samples)));
        }

        /// <summary>Returns a lower and then an upper bound for each channel, in the box from low to high.</summary>
        public float[] Range(double[] low, double[] high)
        {
            var ranges = new float[2 * Channels];
            Native.Check(Native.noiseloom_sampler_range(this, Native.Three(low), Native.Three(high), ranges, Native.Length(ranges)));
            return ranges;
        }
    }

    static class Native
    {
        const string Library = "noiseloom";

        internal static byte[] Text(string text) => text == null ? null : Encoding.UTF8.GetBytes(text + "\0");
        internal static UIntPtr Length(Array array) => (UIntPtr)(array?.Length ?? 0);
        internal static T Made<T>(Status status, T made) { Check(status); return made; }

        internal static double[] Three(double[] numbers)
        {
            if (numbers != null && numbers.Length != 3) throw new ArgumentException("a position or a step has 3 numbers");
            return numbers;
        }

        internal delegate Status TextCall(byte[] buffer, UIntPtr capacity, out UIntPtr needed);

        // The first call measures the text, and the second copies it.
        internal static string ReadText(TextCall call)
        {
            Check(call(null, UIntPtr.Zero, out UIntPtr needed));
            var bytes = new byte[(int)needed];
            Check(call(bytes, needed, out needed));
            return Encoding.UTF8.GetString(bytes, 0, bytes.Length - 1);
        }

        internal static void Check(Status status)
        {
            if (status == Status.Ok) return;
            IntPtr message = noiseloom_last_error();
            int length = 0;
            while (Marshal.ReadByte(message, length) != 0) length++;
            var bytes = new byte[length];
            Marshal.Copy(message, bytes, 0, length);
            throw new NoiseloomException(status, Encoding.UTF8.GetString(bytes));
        }

        [DllImport(Library)] internal static extern IntPtr noiseloom_last_error();
        [DllImport(Library)] internal static extern Status noiseloom_graph_load(byte[] path, out Graph made);
        [DllImport(Library)] internal static extern Status noiseloom_graph_parse(byte[] source, out Graph made);
        [DllImport(Library)] internal static extern Status noiseloom_graph_example(byte[] name, out Graph made);
        [DllImport(Library)] internal static extern void noiseloom_graph_free(IntPtr graph);
        [DllImport(Library)] internal static extern uint noiseloom_graph_seed(Graph graph);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_seed(Graph graph, uint seed);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_tile(Graph graph, [MarshalAs(UnmanagedType.I1)] bool tile);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_loop(Graph graph, double seconds);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_resolution(Graph graph, uint texels);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_world(Graph graph, double across, double up);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_extent(Graph graph, double x, double y, double width, double height);
        [DllImport(Library)] internal static extern Status noiseloom_graph_export_to(Graph graph, byte[] path, byte[] target, byte[] prefix, [MarshalAs(UnmanagedType.I1)] bool gradients, double seconds);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_param(Graph graph, byte[] name, double[] values, UIntPtr count);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_color(Graph graph, byte[] name, byte[] hex);
        [DllImport(Library)] internal static extern Status noiseloom_graph_set_image(Graph graph, byte[] path, uint width, uint height, UIntPtr channels, byte[] pixels, UIntPtr length);
        [DllImport(Library)] internal static extern Status noiseloom_graph_apply_param_set(Graph graph, byte[] name);
        [DllImport(Library)] internal static extern UIntPtr noiseloom_graph_param_set_count(Graph graph);
        [DllImport(Library)] internal static extern Status noiseloom_graph_param_set_name(Graph graph, UIntPtr index, [Out] byte[] buffer, UIntPtr capacity, out UIntPtr needed);
        [DllImport(Library)] internal static extern UIntPtr noiseloom_graph_param_count(Graph graph);
        [DllImport(Library)] internal static extern Status noiseloom_graph_param_name(Graph graph, UIntPtr index, [Out] byte[] buffer, UIntPtr capacity, out UIntPtr needed);
        [DllImport(Library)] internal static extern Status noiseloom_graph_param_note(Graph graph, UIntPtr index, [Out] byte[] buffer, UIntPtr capacity, out UIntPtr needed);
        [DllImport(Library)] internal static extern Status noiseloom_graph_param_value(Graph graph, UIntPtr index, [Out] double[] values, out UIntPtr count);
        [DllImport(Library)] internal static extern Status noiseloom_graph_param_range(Graph graph, UIntPtr index, out double min, out double max);
        [DllImport(Library)] internal static extern Status noiseloom_graph_export(Graph graph, byte[] target, byte[] prefix, [MarshalAs(UnmanagedType.I1)] bool gradients, [Out] byte[] buffer, UIntPtr capacity, out UIntPtr needed);
        [DllImport(Library)] internal static extern Status noiseloom_graph_sampler(Graph graph, byte[] output, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_graph_gradient_sampler(Graph graph, byte[] output, out Sampler made);
        [DllImport(Library)] internal static extern void noiseloom_sampler_free(IntPtr sampler);
        [DllImport(Library)] internal static extern UIntPtr noiseloom_sampler_channels(Sampler sampler);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_time(Sampler sampler, double seconds, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_pixel(Sampler sampler, float width, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_tolerance(Sampler sampler, double tolerance, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_single_threaded(Sampler sampler, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_origin(Sampler sampler, double[] origin, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_graph_sampler_of(Graph graph, IntPtr[] outputs, UIntPtr count, out Sampler made);
        [DllImport(Library)] internal static extern UIntPtr noiseloom_sampler_output_channels(Sampler sampler, UIntPtr index);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_seed(Sampler sampler, uint seed, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_detail(Sampler sampler, double size, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_image(Sampler sampler, byte[] path, uint width, uint height, UIntPtr channels, byte[] pixels, UIntPtr length, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_deterministic(Sampler sampler, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_grid_with(Sampler sampler, UIntPtr width, UIntPtr height, UIntPtr depth, double[] origin, double[] step, IntPtr[] attributes, UIntPtr attributeCount, [Out] float[] samples, UIntPtr length);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_points_with(Sampler sampler, double[] positions, UIntPtr count, UIntPtr dimensions, IntPtr[] attributes, UIntPtr attributeCount, [Out] float[] samples, UIntPtr length);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_scatter(Sampler sampler, double[] low, double[] high, double spacing, [Out] double[] positions, [Out] ulong[] ids, UIntPtr capacity, out UIntPtr count);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_with_param(Sampler sampler, byte[] name, double[] values, UIntPtr count, out Sampler made);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_grid(Sampler sampler, UIntPtr width, UIntPtr height, UIntPtr depth, double[] origin, double[] step, [Out] float[] samples, UIntPtr length);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_points(Sampler sampler, float[] positions, UIntPtr count, UIntPtr dimensions, [Out] float[] samples, UIntPtr length);
        [DllImport(Library)] internal static extern Status noiseloom_graph_mesher(Graph graph, byte[] output, byte[] color, out Mesher made);
        [DllImport(Library)] internal static extern Status noiseloom_mesher_with_origin(Mesher mesher, double[] origin, out Mesher made);
        [DllImport(Library)] internal static extern Status noiseloom_mesher_heights(Mesher mesher, UIntPtr width, UIntPtr height, double[] origin, double[] step, double[] error, out IntPtr made);
        [DllImport(Library)] internal static extern Status noiseloom_mesher_surface(Mesher mesher, UIntPtr width, UIntPtr height, UIntPtr depth, double[] origin, double[] step, double level, out IntPtr made);
        [DllImport(Library)] internal static extern Status noiseloom_mesh_read(IntPtr mesh, [Out] IntPtr[] arrays);
        [DllImport(Library)] internal static extern void noiseloom_mesher_free(IntPtr mesher);
        [DllImport(Library)] internal static extern void noiseloom_mesh_free(IntPtr mesh);
        [DllImport(Library)] internal static extern Status noiseloom_sampler_range(Sampler sampler, double[] low, double[] high, [Out] float[] ranges, UIntPtr length);
    }
}
