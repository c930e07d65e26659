//! Bakes a list of scattered points, with the values of some outputs at each.

use indexmap::IndexMap;
use serde_json::json;

use super::formats::format::require;
use super::pipeline::output::Progress;
use super::request::{Allow, Finished, Request};
use super::{BakeSettings, Baked};
use crate::{Error, Graph, ScatteredPoint, Type};

const OWN_COLUMNS: [&str; 3] = ["x", "y", "id"];

pub fn check(extension: &str, settings: &BakeSettings) -> Result<(), Error> {
    require(settings.spacing.is_some(), || {
        format!(".{extension} holds a list of points, which needs `spacing`")
    })?;
    require(["csv", "json", "npy"].contains(&extension), || {
        "with `spacing` the file is a list of points; use .csv, .json or .npy".to_owned()
    })?;
    require(settings.slices.is_none(), || {
        "points are scattered over a plane, and this is a volume".to_owned()
    })?;
    let others = [&BakeSettings::FOR_IMAGES[..], &["material", "mesh_error", "level", "mesh_color"]].concat();
    settings.refuse(&others, "is not for a list of points")
}

struct Table {
    points: Vec<ScatteredPoint>,
    /// The further columns, by their names.
    columns: IndexMap<String, Vec<f32>>,
}

impl Table {
    /// Adds a column for each channel of an output.
    fn add(&mut self, graph: &Graph, output: &str, time: f64) -> Result<(), Error> {
        let sampler = graph.sampler(output)?.with_time(time);
        let positions: Vec<[f64; 3]> =
            self.points.iter().map(|it| [it.position[0], it.position[1], 0.0]).collect();
        let (channels, mut samples) = (sampler.channels(), vec![0.0; positions.len() * sampler.channels()]);
        sampler.far_points(&positions, &mut samples)?;
        let letters = if sampler.value_type() == Type::Color { "rgba" } else { "xyzw" };
        for (channel, letter) in letters.chars().take(channels).enumerate() {
            let mut name = if channels == 1 { output.to_owned() } else { format!("{output}_{letter}") };
            while OWN_COLUMNS.contains(&&*name) || self.columns.contains_key(&name) {
                name.push('_');
            }
            self.columns.insert(name, samples.iter().skip(channel).step_by(channels).copied().collect());
        }
        Ok(())
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        OWN_COLUMNS.into_iter().chain(self.columns.keys().map(String::as_str))
    }

    /// The numbers of each point, as text.
    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = String>> {
        self.points.iter().enumerate().map(|(row, ScatteredPoint { position: [x, y], id })| {
            let further = self.columns.values().map(move |column| column[row].to_string());
            [x.to_string(), y.to_string(), id.to_string()].into_iter().chain(further)
        })
    }

    fn to_csv(&self) -> csv::Result<Vec<u8>> {
        // A spreadsheet would run a cell that starts like a formula.
        let as_text = |name: &str| match name.trim_start().starts_with(['=', '+', '-', '@']) {
            true => format!("'{name}"),
            false => name.to_owned(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.names().map(as_text))?;
        self.rows().try_for_each(|row| writer.write_record(row))?;
        Ok(writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    fn to_json(&self) -> Vec<u8> {
        let names: Vec<String> = self.names().map(|name| json!(name).to_string()).collect();
        let object = |row| {
            let members: Vec<String> =
                std::iter::zip(&names, row).map(|(name, number)| format!("{name}: {number}")).collect();
            format!("\n  {{{}}}", members.join(", "))
        };
        format!("[{}\n]\n", self.rows().map(object).collect::<Vec<_>>().join(",")).into_bytes()
    }

    /// A structured array, in version 3 of the format, which allows any names.
    fn to_npy(&self) -> Vec<u8> {
        let types = ["<f8", "<f8", "<u8"].into_iter().chain(std::iter::repeat("<f4"));
        let fields: Vec<String> =
            self.names().zip(types).map(|(name, of)| format!("({}, '{of}')", json!(name))).collect();
        let (fields, count) = (fields.join(", "), self.points.len());
        let mut head =
            format!("{{'descr': [{fields}], 'fortran_order': False, 'shape': ({count},), }}").into_bytes();
        head.resize((head.len() + 13).next_multiple_of(64) - 13, b' ');
        let mut bytes =
            [b"\x93NUMPY\x03\x00", &(head.len() as u32 + 1).to_le_bytes()[..], &head, b"\n"].concat();
        for (row, ScatteredPoint { position: [x, y], id }) in self.points.iter().enumerate() {
            bytes.extend([x.to_le_bytes(), y.to_le_bytes(), id.to_le_bytes()].as_flattened());
            bytes.extend(self.columns.values().flat_map(|column| column[row].to_le_bytes()));
        }
        bytes
    }
}

pub fn bake<T: Finished>(
    request: Request,
    spacing: f64,
    allow: Allow,
    progress: Progress,
) -> Result<(Baked, Vec<T>), Error> {
    let (Request { path, settings, .. }, mut graph) = (request, request.graph.clone());
    let output = match (&settings.node, &settings.output) {
        (Some(node), _) => graph.add_output(node)?,
        (None, output) => crate::compile::FlatGraph::new(&graph)?.output(output.as_deref())?.0.clone(),
    };
    let outputs: Vec<&str> = std::iter::once(&output).chain(&settings.with).map(String::as_str).collect();
    let mut baked = Baked { files: vec![path.to_owned()], engine: "the CPU".to_owned(), ..Baked::default() };
    baked.warn(&graph.warnings_for(&outputs)?);
    graph.check_not_an_input(path)?;
    allow(&[path])?;
    graph.compute_rasters(&outputs, settings.time, |fraction| progress(0.8 * fraction))?;
    let [x, y, width, height] = request.region();
    let (low, high) = ([x.min(x + width), y.min(y + height)], [x.max(x + width), y.max(y + height)]);
    let chance = graph.sampler(&output)?.with_time(settings.time);
    require(chance.value_type() == Type::Float, || {
        let (output, carries) = (crate::spelling::shorten(&output), chance.value_type());
        format!("a point's chance must be a Float, and {output:?} is a {carries:?}; choose another `output`")
    })?;
    let points = chance.scatter(low, high, spacing)?;
    let mut table = Table { points, columns: IndexMap::new() };
    settings.with.iter().try_for_each(|output| table.add(&graph, output, settings.time))?;
    if progress(0.9).is_break() {
        return Err(Error::Cancelled);
    }
    let content = match () {
        () if request.is("csv") => table.to_csv().map_err(|error| Error::io("write", path)(error.into()))?,
        () if request.is("json") => table.to_json(),
        () => table.to_npy(),
    };
    Ok((Baked { points: Some(table.points.len() as u64), ..baked }, vec![T::holding(path, content)?]))
}
