//! The settings of a bake. The same struct is the library's API, the flags of `noiseloom bake`, and a saved preset.

use crate::choice::named;
use crate::{Error, Graph};

/// The engine that takes the samples. Both give the same picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if there is one, and otherwise the CPU.
    #[default]
    Auto,
    /// Any device that wgpu finds, software ones included.
    Gpu,
    /// The vector units of all cores.
    Cpu,
}

/// Block compression, for DDS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Compression {
    /// BC4 for a Float, BC5 for a Vector, and BC7 for the rest. With the older header, BC1 or BC3.
    Auto,
    /// One channel.
    Bc4,
    /// Two channels, for normal maps.
    Bc5,
    /// Four channels.
    Bc7,
    /// DXT1: three channels, and alpha that is clear or opaque, at half the size.
    Bc1,
    /// DXT5: four channels, for programs that lack BC7.
    Bc3,
}

/// The program to write a material's maps for. It decides the file names, the channel packing, and whether green
/// points up or down in the normal map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Material {
    /// glTF, three.js and Bevy: occlusion, roughness and metallic in one map.
    Gltf,
    /// Godot's ORM material.
    Godot,
    /// Unity's built-in and universal pipelines: metallic, with smoothness in alpha.
    Unity,
    /// Unity's high-definition pipeline: a mask map.
    UnityHdrp,
    /// Unreal: an ORM map, and normals with green down.
    Unreal,
    /// A file for each map.
    Blender,
}

named!(Compression "compression" { Auto "auto", Bc4 "bc4", Bc5 "bc5", Bc7 "bc7", Bc1 "bc1", Bc3 "bc3" });
named!(Material "material" { Gltf "gltf", Godot "godot", Unity "unity", UnityHdrp "unity-hdrp", Unreal "unreal", Blender "blender" });

/// The settings of [`Graph::bake`](crate::Graph::bake). Start from `default()`, and change what you need.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct BakeSettings {
    /// Width and height in pixels. By default 1024 × 1024.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub size: [u32; 2],
    /// Makes a volume of this many slices.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub slices: Option<u32>,
    /// The output to bake, instead of the default one.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "NAME", help = "The output to bake, instead of the first")
    )]
    pub output: Option<String>,
    /// Writes one file per output, with the output's name added to the file's.
    #[cfg_attr(
        feature = "cli",
        arg(long, conflicts_with = "output", help = "Write one file per output, as FILE_OUTPUT")
    )]
    pub all_outputs: bool,
    /// Bakes `"node"` or `"node.output"` instead of an output.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", conflicts_with_all = ["output", "all_outputs"], help = "Bake a node instead of an output, as NODE or NODE.OUTPUT"))]
    pub node: Option<String>,
    /// Writes a file for each of a material's maps, from an output that is a material, or from those named `color`,
    /// `normal`, `roughness`, `metallic`, `height`, `occlusion` and `emission`. If `node` or `output` names a material,
    /// that one is baked.
    #[cfg_attr(
        feature = "cli",
        arg(
            long,
            value_name = "ENGINE",
            conflicts_with = "all_outputs",
            help = "Write this engine's set of maps, as FILE_MAP"
        )
    )]
    pub material: Option<Material>,
    /// 8 or 16 bits per channel, instead of the format's default.
    #[cfg_attr(feature = "cli", arg(long, value_name = "8|16", value_parser = flags::depth, help = "Bits per channel [default: 16 for a Float in PNG, else 8]"))]
    pub depth: Option<u8>,
    /// Stores 16-bit floats, in EXR, DDS or KTX2.
    #[cfg_attr(feature = "cli", arg(long, help = "Store 16-bit floats, in EXR, DDS or KTX2"))]
    pub half: bool,
    /// The two values to store as 0 and 1, so that data outside 0..1 is not clipped. With `material`, the range
    /// applies only to the height map.
    #[cfg_attr(feature = "cli", arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, conflicts_with = "all_outputs", value_parser = flags::range, help = "Store LOW as 0 and HIGH as 1, so that a height is not clipped"))]
    pub range: Option<[f64; 2]>,
    /// Sets `range` to the lowest and the highest sample, which takes a second pass. With `material` or `all_outputs`, it
    /// applies only to the height.
    #[cfg_attr(
        feature = "cli",
        arg(
            long,
            conflicts_with = "range",
            help = "Store the lowest height as 0 and the highest as 1, and print what to type into Unreal and Unity"
        )
    )]
    pub fit_range: bool,
    /// x, y, width and height of the area to bake, in position units.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub region: Option<[f64; 4]>,
    /// The starting z and the depth of a volume's region. By default 0 and 1.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub region_z: Option<[f64; 2]>,
    /// Puts the first and last samples on the region's borders, so that adjacent regions share them.
    #[cfg_attr(
        feature = "cli",
        arg(long, help = "Put the outer samples on the region's borders, so that terrain tiles share them")
    )]
    pub edges: bool,
    /// The time of the picture or of the first frame, in seconds.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", default_value_t = BakeSettings::default().time, value_parser = flags::number, allow_hyphen_values = true, help = "The time of the picture, or of the first frame"))]
    pub time: f64,
    /// Makes an animation of this many frames.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "N", help = "Bake an animation over the loop, or else over --duration")
    )]
    pub frames: Option<u32>,
    /// The length of the animation in seconds, if the graph does not loop. By default 4.
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS", default_value_t = BakeSettings::default().duration, value_parser = flags::number, allow_hyphen_values = true, help = "The time that frames span if the graph does not loop"))]
    pub duration: f64,
    /// The number of columns in a flipbook or a slice atlas. By default the grid is as square as possible.
    #[cfg_attr(
        feature = "cli",
        arg(
            long,
            value_name = "N",
            help = "The columns of a flipbook or slice atlas [default: a near square]"
        )
    )]
    pub columns: Option<u32>,
    /// Supersampling: each pixel is the average of `samples` × `samples` samples. By default 1.
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", default_value_t = BakeSettings::default().samples, help = "Average N × N samples in each pixel"))]
    pub samples: u32,
    /// Dithers 8-bit output to hide banding.
    #[cfg_attr(feature = "cli", arg(long, help = "Hide banding in 8 bits"))]
    pub dither: bool,
    /// Adds a mip chain, in DDS or KTX2.
    #[cfg_attr(feature = "cli", arg(long, help = "Add a mip chain, in DDS or KTX2"))]
    pub mips: bool,
    /// The block compression to use in a DDS file.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "auto", help = "Block-compress a DDS"))]
    pub compress: Option<Compression>,
    /// Writes a DDS with the older header, which three.js and Godot 3 need. Such a file can hold only 8-bit channels,
    /// BC1 or BC3.
    #[cfg_attr(feature = "cli", arg(long, help = "Give a DDS the older header, for three.js and Godot 3"))]
    pub legacy_dds: bool,
    /// Sets the aspect ratio of a tiling graph's tile to that of the image, so that nothing is stretched.
    #[cfg_attr(
        feature = "cli",
        arg(
            long,
            conflicts_with = "tile_height",
            help = "Give the tile the image's shape, so that nothing is stretched"
        )
    )]
    pub fit_tile: bool,
    /// Bakes a cube map, by sampling the graph on the unit sphere. The faces are +X, −X, +Y, −Y, +Z and −Z, oriented as
    /// in Vulkan and Direct3D.
    #[cfg_attr(
        feature = "cli",
        arg(long, help = "Bake the six faces of a cube map, sampled at unit directions")
    )]
    pub cube: bool,
    /// Lets each sample on the CPU be off by this much, where that saves time. By default 0, which is exact.
    #[cfg_attr(
        feature = "cli",
        arg(
            long,
            value_name = "ERROR",
            default_value_t = 0.0,
            value_parser = flags::number,
            allow_hyphen_values = true,
            help = "Let each sample be off by this much, where that makes the CPU quicker"
        )
    )]
    pub tolerance: f64,
    /// Cuts the region into this many columns and rows of tiles, each of `size`, and named `FILE_x0_y0` and so on.
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMNSxROWS", value_parser = flags::tiles, help = "Cut the region into tiles, each of --size, as FILE_x0_y0 and so on"))]
    pub tiles: Option<[u32; 2]>,
    /// The column and the row of the only tile to bake, counted from 0.
    #[cfg_attr(feature = "cli", arg(long, value_name = "X,Y", value_parser = flags::tile, help = "Bake only this tile, counted from 0,0"))]
    pub only_tile: Option<[u32; 2]>,
    /// Simplifies the mesh of a height field, to within this many metres of every sample.
    #[cfg_attr(feature = "cli", arg(long, value_name = "METRES", value_parser = flags::number, allow_hyphen_values = true, help = "Simplify a .glb height field, to within this height of every sample"))]
    pub mesh_error: Option<f64>,
    /// The mesh of a volume lies around what is above this value. By default 0.
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 0.0, value_parser = flags::number, allow_hyphen_values = true, help = "The .glb surface of a volume lies around what is above this value"))]
    pub level: f64,
    /// The output or the node that colours a mesh's vertices, instead of the output named `color`.
    #[cfg_attr(
        feature = "cli",
        arg(
            long,
            value_name = "NAME",
            help = "The output or node that colours a mesh's vertices [default: the output named color]"
        )
    )]
    pub mesh_color: Option<String>,
    /// Writes a list of [scattered points](crate::Sampler::scatter) at least this far apart, as `.csv`, `.json` or `.npy`.
    #[cfg_attr(feature = "cli", arg(long, value_parser = flags::number, allow_hyphen_values = true, help = "Write a list of points this far apart, as `noiseloom points` does"))]
    pub spacing: Option<f64>,
    /// The outputs whose values are listed with each point.
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "OUTPUT", help = "List this output's value with each point. Repeatable")
    )]
    pub with: Vec<String>,
    /// Whether to sample on the CPU or the GPU.
    #[cfg_attr(feature = "cli", arg(long, default_value = "auto", help = "The engine"))]
    pub backend: Backend,
}

impl BakeSettings {
    /// The settings that only images have.
    pub(super) const FOR_IMAGES: [&str; 11] = [
        "all_outputs",
        "depth",
        "half",
        "range",
        "fit_range",
        "frames",
        "columns",
        "mips",
        "compress",
        "legacy_dds",
        "cube",
    ];

    /// Fails if one of the settings with these names is given. The message is its name and then `reason`.
    pub(super) fn refuse(&self, names: &[&str], reason: &str) -> Result<(), Error> {
        let given = [
            ("all_outputs", self.all_outputs),
            ("material", self.material.is_some()),
            ("depth", self.depth.is_some()),
            ("half", self.half),
            ("range", self.range.is_some()),
            ("fit_range", self.fit_range),
            ("frames", self.frames.is_some()),
            ("columns", self.columns.is_some()),
            ("mips", self.mips),
            ("compress", self.compress.is_some()),
            ("legacy_dds", self.legacy_dds),
            ("cube", self.cube),
            ("mesh_error", self.mesh_error.is_some()),
            ("level", self.level != 0.0),
            ("mesh_color", self.mesh_color.is_some()),
            ("with", !self.with.is_empty()),
        ];
        let found = given.into_iter().find(|(name, is_given)| *is_given && names.contains(name));
        found.map_or(Ok(()), |(name, _)| Err(Error::Unsupported(format!("`{name}` {reason}"))))
    }

    /// Returns `region`, or else one unit across, with the shape of the graph's tile or of the whole picture.
    pub(super) fn region_for(&self, graph: &Graph) -> [f64; 4] {
        let tile = graph.tile_sides().filter(|_| !self.cube);
        self.region.unwrap_or([0.0, 0.0, 1.0, tile.map_or(self.shape(), |sides| sides[1])])
    }

    /// Returns the height of the whole picture over its width.
    pub(super) fn shape(&self) -> f64 {
        let ([across, down], [columns, rows]) =
            (self.step_counts(), self.tiles.unwrap_or([1; 2]).map(f64::from));
        down * rows / (across * columns)
    }

    /// Returns the number of slices or cube faces in each frame, or `None` if a frame is a single 2D image.
    pub(super) fn layer_count(&self) -> Option<u32> {
        if self.cube { Some(6) } else { self.slices }
    }

    /// Returns the number of frames, which is `None` for a still image, and their total length in seconds.
    /// `is_animation` means that the format is GIF or APNG, where the count defaults to 25 frames per second.
    pub(crate) fn animation(&self, loop_seconds: Option<f64>, is_animation: bool) -> (Option<u32>, f64) {
        let seconds = loop_seconds.unwrap_or(self.duration);
        (
            self.frames.or_else(|| is_animation.then(|| (seconds * 25.0).round().clamp(2.0, 250.0) as u32)),
            seconds,
        )
    }

    /// Returns the number of pixel steps across the region's width and height. With `edges`, samples lie on both
    /// borders, so there is one step fewer than there are pixels.
    pub(super) fn step_counts(&self) -> [f64; 2] {
        self.size.map(|side| f64::from(if self.edges { side.max(2) - 1 } else { side }))
    }
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self {
            size: [1024; 2],
            slices: None,
            output: None,
            all_outputs: false,
            node: None,
            material: None,
            depth: None,
            half: false,
            range: None,
            fit_range: false,
            region: None,
            region_z: None,
            edges: false,
            time: 0.0,
            frames: None,
            duration: 4.0,
            columns: None,
            samples: 1,
            dither: false,
            mips: false,
            compress: None,
            legacy_dds: false,
            fit_tile: false,
            cube: false,
            tolerance: 0.0,
            tiles: None,
            only_tile: None,
            mesh_error: None,
            level: 0.0,
            mesh_color: None,
            spacing: None,
            with: Vec::new(),
            backend: Backend::Auto,
        }
    }
}

/// Value parsers for command-line flags that need their own syntax or error message.
#[cfg(feature = "cli")]
pub mod flags {
    pub fn range(text: &str) -> Result<[f64; 2], &'static str> {
        let ends: Option<Vec<f64>> = text.split(',').map(|end| end.trim().parse().ok()).collect();
        ends.and_then(|ends| ends.try_into().ok())
            .ok_or("expected two numbers with decimal points, as in -50,600.5")
    }

    fn pair(text: &str) -> Option<[u32; 2]> {
        let numbers: Option<Vec<u32>> =
            text.split(['x', 'X', '×', ',']).map(|it| it.trim().parse().ok()).collect();
        numbers?.try_into().ok()
    }

    pub fn tiles(text: &str) -> Result<[u32; 2], &'static str> {
        pair(text)
            .or_else(|| Some([text.trim().parse().ok()?; 2]))
            .ok_or("expected columns and rows, as in 2x3")
    }

    pub fn tile(text: &str) -> Result<[u32; 2], &'static str> {
        pair(text).ok_or("expected a column and a row, counted from 0, as in 1,0")
    }

    pub fn world(text: &str) -> Result<[f64; 2], &'static str> {
        range(text).or(Err("expected the metres across and up, as in 4000,600"))
    }

    pub fn number(text: &str) -> Result<f64, String> {
        let comma_hint = || {
            crate::file::with_decimal_points(text)
                .map(|corrected| format!("it has a decimal comma; write {corrected}"))
        };
        text.parse().map_err(|_| comma_hint().unwrap_or_else(|| "expected a number".to_owned()))
    }

    pub fn depth(text: &str) -> Result<u8, &'static str> {
        text.parse().ok().filter(|bits| matches!(bits, 8 | 16)).ok_or("expected 8 or 16")
    }
}
