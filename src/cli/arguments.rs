//! The subcommands and flags. clap prints the doc comments on them as `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::bake::flags;
use crate::render::{Body, Environment, Stage};
use crate::{BakeSettings, Target};

const EXAMPLES: &str = "\
GRAPH is a path, `-` for standard input, a built-in example, a standard graph such as std:moss, or a link.

Examples:
  noiseloom marble                             open an example in the editor
  noiseloom bake clouds -o clouds.png --tile   bake a seamless texture
  noiseloom export fire --target shadertoy     print a shader
  noiseloom examples island > mine.ron         start a file of your own";

const BAKE_EXAMPLES: &str = "\
Examples:
  noiseloom bake clouds -o clouds.png --tile --set roughness=0.7
  noiseloom bake island -o tile.r16 --output height --size 513 --edges --region -1,0,1,1
  noiseloom bake fire -o fire.gif --size 256 --frames 50
  noiseloom bake fire -o 'fire_###.png' --frames 16
  noiseloom bake cloud_volume -o volume.ktx2 --size 64x64x64 --mips
  noiseloom bake planet -o planet.ktx2 --output globe --cube --size 512
  noiseloom bake brick_wall -o wall.png --material unreal --size 2048
  noiseloom bake mountains -o land.glb --world 4000,600 --size 513 --mesh-error 1 --tiles 2x2
  noiseloom bake stone.ron --preset game -o textures/";

const RENDER_EXAMPLES: &str = "\
Examples:
  noiseloom render rusted_metal -o metal.png
  noiseloom render brick_wall -o wall.png --body cube --repeats 2 --environment sky
  noiseloom render mountains -o peaks.png --tilt 20 --zoom 2 --sun -70,25 --no-water";

/// Compose noise in a node graph, and get the same picture as a shader, a texture or CPU code.
#[derive(Parser)]
#[command(name = "noiseloom", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub struct Arguments {
    /// The graph to open in the editor
    pub graph: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<CliCommand>,
}

#[derive(Subcommand)]
pub enum CliCommand {
    /// Bake a graph to an image, a volume, an animation or a mesh
    #[command(after_help = BAKE_EXAMPLES)]
    Bake(Box<BakeArguments>),
    /// List scattered points, such as the places of trees
    #[command(
        after_help = "Example:\n  noiseloom points island --output height --spacing 0.01 --with color -o trees.csv"
    )]
    Points(PointsArguments),
    /// Export a graph as a shader
    #[command(after_help = "Example:\n  noiseloom export marble --target unity -o Marble.hlsl")]
    Export(ExportArguments),
    /// Draw a graph as a lit material or terrain, as the editor's Lit view does
    #[command(after_help = RENDER_EXAMPLES)]
    Render(Box<RenderArguments>),
    /// Report errors, warnings, ranges and cost; needs no GPU
    #[command(after_help = "Example:\n  noiseloom check --tile graphs/*.ron")]
    Check(CheckArguments),
    /// List the kinds of node and the standard graphs, or describe one
    Nodes {
        /// A kind, such as Perlin, or a standard graph, such as std:moss
        kind: Option<String>,
        /// Print the whole reference as Markdown
        #[arg(long, conflicts_with = "kind")]
        markdown: bool,
        /// Print the standard library's reference as Markdown
        #[arg(long, conflicts_with_all = ["kind", "markdown"], hide = true)]
        library_markdown: bool,
    },
    /// List the built-in graphs, or print one
    Examples {
        /// An example, such as clouds, or a standard graph, such as std:moss
        name: Option<String>,
    },
    /// Write one file that holds a graph with its imports and images
    #[command(after_help = "Example:\n  noiseloom pack wall.ron -o wall.pack.ron")]
    Pack {
        /// A path, `-` for standard input, or an example's name
        graph: PathBuf,
        /// The file to write, instead of standard output
        #[arg(short = 'o', value_name = "FILE")]
        file: Option<PathBuf>,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Print a link that holds a graph and its imports
    Link {
        /// A path, `-` for standard input, or an example's name
        graph: PathBuf,
        /// The address of a web editor to open it in [default: NOISELOOM_SITE]
        #[arg(long, value_name = "URL")]
        site: Option<String>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[command(next_help_heading = "Changes to the graph")]
pub struct Overrides {
    /// Use this seed
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = clap::value_parser!(i64).range(i64::from(i32::MIN)..=i64::from(u32::MAX)))]
    pub seed: Option<i64>,
    /// Make it tile
    #[arg(long)]
    pub tile: bool,
    /// The tile's period along y, for an image that is not square
    #[arg(long, value_name = "HEIGHT", value_parser = flags::number, allow_hyphen_values = true)]
    pub tile_height: Option<f64>,
    /// Make it loop
    #[arg(long = "loop", value_name = "SECONDS", value_parser = flags::number, allow_hyphen_values = true)]
    pub loop_seconds: Option<f64>,
    /// The metres in one position unit and in one unit of height, as in 4000,600
    #[arg(long, value_name = "ACROSS,UP", value_parser = flags::world)]
    pub world: Option<[f64; 2]>,
    /// The texels across each raster, from 16 to 8192, unless its node has its own
    #[arg(long, value_name = "N")]
    pub resolution: Option<u32>,
    /// Set a Param, or any constant, as in base.scale=8. A name alone picks one of the graph's sets. Repeatable
    #[arg(long, value_name = "NAME[=VALUE]", value_parser = assignment)]
    pub set: Vec<(String, Option<String>)>,
}

#[derive(Args)]
pub struct BakeArguments {
    /// A path, `-` for standard input, or an example's name
    pub graph: PathBuf,
    /// The file: .png .exr .r16 .raw .r32 .npy .dds .ktx2 .apng .gif or .glb; ### in its name numbers frames
    #[arg(short = 'o', value_name = "FILE", required_unless_present = "preset")]
    pub file: Option<PathBuf>,
    /// Use settings that are saved in the graph. Its files go beside the graph, or in the folder that -o names
    #[arg(long, value_name = "NAME")]
    pub preset: Option<String>,
    /// N, WxH, or WxHxD for a volume
    #[arg(long, default_value = "1024", value_parser = size)]
    pub size: Size,
    /// The area to bake, in position units; X,Y,Z,W,H,D for a volume
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true, value_parser = region)]
    pub region: Option<Region>,
    #[command(flatten)]
    pub settings: BakeSettings,
    /// Threads for the CPU engine [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Bake again whenever the graph's file, or one of its imports or images, changes
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Args)]
pub struct PointsArguments {
    /// A path, `-` for standard input, or an example's name
    pub graph: PathBuf,
    /// The file: .csv, .json or .npy
    #[arg(short = 'o', value_name = "FILE")]
    pub file: PathBuf,
    /// The Float output that is each point's chance to be kept, instead of the first output
    #[arg(long, value_name = "NAME")]
    pub output: Option<String>,
    /// The least distance between two points, in position units
    #[arg(long, value_parser = flags::number, allow_hyphen_values = true)]
    pub spacing: f64,
    /// The area to fill, in position units [default: 0,0,1,1]
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true, value_parser = region)]
    pub region: Option<Region>,
    /// List this output's value with each point. Repeatable
    #[arg(long, value_name = "OUTPUT")]
    pub with: Vec<String>,
    /// Cut the region into tiles, as FILE_x0_y0 and so on
    #[arg(long, value_name = "COLUMNSxROWS", value_parser = flags::tiles)]
    pub tiles: Option<[u32; 2]>,
    /// List only this tile, counted from 0,0
    #[arg(long, value_name = "X,Y", value_parser = flags::tile)]
    pub only_tile: Option<[u32; 2]>,
    /// The moment to sample
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = flags::number, allow_hyphen_values = true)]
    pub time: f64,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Args)]
pub struct ExportArguments {
    /// A path, `-` for standard input, or an example's name
    pub graph: PathBuf,
    /// The file to write, instead of standard output. Any rasters go beside it, as EXR files
    #[arg(short = 'o', value_name = "FILE")]
    pub file: Option<PathBuf>,
    /// The language or program to write for
    #[arg(long, default_value = "wgsl")]
    pub target: Target,
    /// The prefix of every name in the shader [default: the graph file's stem]
    #[arg(long, value_name = "NAME")]
    pub prefix: Option<String>,
    /// Export only this output
    #[arg(long, value_name = "NAME")]
    pub output: Option<String>,
    /// Add PREFIX_OUTPUT_gradient for each Float output: its value, and its slopes along x, y and z
    #[arg(long)]
    pub gradients: bool,
    /// Add PREFIX_all, which returns every output and computes what they share once
    #[arg(long)]
    pub combined: bool,
    /// Add the member `seed` to PREFIX_Params, so that a game can choose it
    #[arg(long)]
    pub live_seed: bool,
    /// Add a far origin to PREFIX_Params, for a game to set at run time, so that a large world keeps its precision
    #[arg(long)]
    pub origin: bool,
    /// The time at which rasters are frozen
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = flags::number, allow_hyphen_values = true)]
    pub time: f64,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct RenderArguments {
    /// A path, `-` for standard input, or an example's name
    pub graph: PathBuf,
    /// The PNG file to write
    #[arg(short = 'o', value_name = "FILE")]
    pub file: PathBuf,
    /// N or WxH
    #[arg(long, default_value = "1920x1080", value_parser = size)]
    pub size: Size,
    /// The shape to show the material on [default: chosen to suit the graph]
    #[arg(long)]
    pub body: Option<Body>,
    /// The lighting environment [default: a sky for a terrain, and otherwise a studio]
    #[arg(long)]
    pub environment: Option<Environment>,
    /// How often the maps repeat across the body
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u32).range(1..=i64::from(Stage::MOST_REPEATS)))]
    pub repeats: u32,
    /// The camera's angle around the body [default: 29]
    #[arg(long, value_name = "DEGREES", value_parser = flags::number)]
    pub turn: Option<f64>,
    /// How far the camera looks down [default: 34]
    #[arg(long, value_name = "DEGREES", value_parser = flags::number)]
    pub tilt: Option<f64>,
    /// The magnification; at 1 the body just fits the picture
    #[arg(long, default_value = "1", value_parser = flags::number)]
    pub zoom: f64,
    /// Where the sun stands, in degrees. At a bearing of 0 it is behind the camera, and at 90 to the right
    /// [default: -68,37]
    #[arg(long, value_name = "BEARING,ELEVATION", allow_hyphen_values = true, value_parser = flags::range)]
    pub sun: Option<[f64; 2]>,
    /// Scales the displacement
    #[arg(long, default_value = "1", value_parser = flags::number)]
    pub relief: f64,
    /// The height of a terrain's water, in the graph's own units [default: its sea, or its lowest hollows]
    #[arg(long, value_name = "LEVEL", value_parser = flags::number, conflicts_with = "no_water")]
    pub water: Option<f64>,
    /// Leave a terrain dry
    #[arg(long)]
    pub no_water: bool,
    /// Cast no shadows
    #[arg(long)]
    pub no_shadows: bool,
    /// The area to show, in position units
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true, value_parser = region)]
    pub region: Option<Region>,
    /// The moment to show
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = flags::number)]
    pub time: f64,
    /// Show only this output, and not the whole material
    #[arg(long, value_name = "NAME")]
    pub output: Option<String>,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct CheckArguments {
    /// Paths, `-` for standard input, or examples' names
    #[arg(required = true, value_name = "GRAPH")]
    pub graphs: Vec<PathBuf>,
    /// How to report
    #[arg(long, default_value = "text")]
    pub format: ReportFormat,
    /// Give ranges within this area, with z in 0..1, or within the box X,Y,Z,W,H,D
    #[arg(long, value_name = "X,Y,W,H", allow_hyphen_values = true, value_parser = region)]
    pub region: Option<Region>,
    #[command(flatten)]
    pub overrides: Overrides,
}

/// The value of `--size`: a width and a height, and for a volume the number of slices.
#[derive(Clone, Copy)]
pub struct Size {
    pub plane: [u32; 2],
    pub slices: Option<u32>,
}

fn size(text: &str) -> Result<Size, &'static str> {
    let side = |side: &str| side.trim().parse::<u128>().ok().map(|side| side.try_into().unwrap_or(u32::MAX));
    match text.split(['x', 'X', '×']).map(side).collect::<Option<Vec<u32>>>().as_deref() {
        Some(&[side]) => Ok(Size { plane: [side; 2], slices: None }),
        Some(&[width, height]) => Ok(Size { plane: [width, height], slices: None }),
        Some(&[width, height, slices]) => Ok(Size { plane: [width, height], slices: Some(slices) }),
        _ => Err("expected N, WxH or WxHxD, as in 512x256"),
    }
}

#[derive(Clone, Copy)]
pub struct Region {
    /// x, y, width and height.
    pub plane: [f64; 4],
    /// z and depth.
    pub along_z: Option<[f64; 2]>,
}

fn region(text: &str) -> Result<Region, &'static str> {
    match text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<Vec<f64>>>().as_deref() {
        Some(&[x, y, width, height]) => Ok(Region { plane: [x, y, width, height], along_z: None }),
        Some(&[x, y, z, width, height, depth]) => {
            Ok(Region { plane: [x, y, width, height], along_z: Some([z, depth]) })
        }
        _ => Err("expected four numbers, as in -1,-1,2,2, or six for a box"),
    }
}

fn assignment(text: &str) -> Result<(String, Option<String>), &'static str> {
    match text.split_once('=') {
        Some((name, value)) => Ok((name.to_owned(), Some(value.trim().to_owned()))),
        None if text.is_empty() => Err("expected NAME=VALUE, as in base.scale=8, or the name of a set"),
        None => Ok((text.to_owned(), None)),
    }
}
