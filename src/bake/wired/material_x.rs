//! Writes a MaterialX document, with a Standard Surface that reads the maps.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::{MARK, Texture};
use crate::bake::Material;
use crate::bake::material::{Channel, MapContent, files};
use crate::graph::Map;

#[derive(Default)]
struct Document {
    nodes: String,
    outputs: String,
    /// The inputs of the surface shader.
    inputs: String,
}

impl Document {
    /// Adds a node, and returns its name. Each input has a name, a type, and the attributes that give it a value or a wire.
    fn node(&mut self, category: &str, name: String, of: &str, inputs: &[(&str, &str, String)]) -> String {
        // Writing to a string cannot fail.
        _ = writeln!(self.nodes, "    <{category} name=\"{name}\" type=\"{of}\">");
        for (input, of, source) in inputs {
            _ = writeln!(self.nodes, "      <input name=\"{input}\" type=\"{of}\" {source} />");
        }
        _ = writeln!(self.nodes, "    </{category}>");
        name
    }

    fn image(&mut self, texture: &Texture, of: &str) -> String {
        let space = if texture.is_srgb { " colorspace=\"srgb_texture\"" } else { "" };
        let file = value(&escape(&texture.file)) + space;
        self.node("image", format!("{}_image", texture.name), of, &[("file", "filename", file)])
    }

    fn connect(&mut self, node: &str, input: &str, of: &str) {
        _ = writeln!(self.outputs, "    <output name=\"{input}\" type=\"{of}\" nodename=\"{node}\" />");
        _ = writeln!(
            self.inputs,
            "    <input name=\"{input}\" type=\"{of}\" nodegraph=\"maps\" output=\"{input}\" />"
        );
    }

    fn constant(&mut self, input: &str, number: f64) {
        _ = writeln!(self.inputs, "    <input name=\"{input}\" type=\"float\" value=\"{number}\" />");
    }

    fn connect_number(&mut self, node: &str, map: Map) {
        match map {
            Map::Roughness => self.connect(node, "specular_roughness", "float"),
            Map::Metallic => self.connect(node, "metalness", "float"),
            _ => self.connect(node, "base", "float"),
        }
    }

    fn normals(&mut self, texture: &Texture, is_green_down: bool) {
        let mut node = self.image(texture, "vector3");
        let changes = [("multiply", "1, -1, 1"), ("add", "0, 1, 0")].into_iter().filter(|_| is_green_down);
        for (category, by) in changes {
            let inputs = [("in1", "vector3", wire(&node)), ("in2", "vector3", value(by))];
            node = self.node(category, format!("green_up_{category}"), "vector3", &inputs);
        }
        let node = self.node("normalmap", "normals".to_owned(), "vector3", &[("in", "vector3", wire(&node))]);
        self.connect(&node, "normal", "vector3");
    }

    fn packed(&mut self, texture: &Texture, channels: &[Channel]) {
        let of = &format!("vector{}", channels.len());
        let image = self.image(texture, of);
        for (index, channel) in channels.iter().enumerate().filter(|(at, it)| !channels[..*at].contains(it)) {
            let inputs = [("in", &**of, wire(&image)), ("index", "integer", value(&index.to_string()))];
            let mut extract = |name: &str| self.node("extract", format!("{name}_channel"), "float", &inputs);
            let (node, map) = match *channel {
                Channel::Of(map) => (extract(map.name()), map),
                Channel::Smoothness => {
                    let inputs = [("in", "float", wire(&extract("smoothness")))];
                    (self.node("invert", "roughness_channel".to_owned(), "float", &inputs), Map::Roughness)
                }
                Channel::Zero => continue,
            };
            self.connect_number(&node, map);
        }
    }
}

fn value(text: &str) -> String {
    format!("value=\"{text}\"")
}

fn wire(node: &str) -> String {
    format!("nodename=\"{node}\"")
}

pub fn document(name: &str, material: Material, textures: &[Texture]) -> String {
    let mut document = Document::default();
    for (suffix, content) in files(material) {
        let Some(texture) = textures.iter().find(|texture| texture.name == suffix) else { continue };
        match content {
            MapContent::Whole(Map::Normal) => document.normals(texture, material == Material::Unreal),
            // The normals hold the relief already.
            MapContent::Whole(Map::Height) => {}
            MapContent::Whole(map @ (Map::Color | Map::Emission)) => {
                let image = document.image(texture, "color3");
                document.connect(
                    &image,
                    if map == Map::Color { "base_color" } else { "emission_color" },
                    "color3",
                );
            }
            MapContent::Whole(map) => {
                let image = document.image(texture, "float");
                document.connect_number(&image, map);
            }
            MapContent::Packed(channels) => document.packed(texture, channels),
        }
    }
    let has = |document: &Document, input: &str| document.inputs.contains(&format!("name=\"{input}\""));
    let emission = f64::from(has(&document, "emission_color"));
    for (input, number) in
        [("base", 1.0), ("specular_roughness", Map::Roughness.plain()), ("emission", emission)]
    {
        if !has(&document, input) {
            document.constant(input, number);
        }
    }
    let (Document { nodes, outputs, inputs }, name) =
        (document, name.replace(|it: char| !it.is_ascii_alphanumeric(), "_"));
    format!(
        r#"<?xml version="1.0"?>
<!-- {MARK} -->
<materialx version="1.38" colorspace="lin_rec709">
  <nodegraph name="maps">
{nodes}{outputs}  </nodegraph>
  <standard_surface name="surface" type="surfaceshader">
{inputs}  </standard_surface>
  <surfacematerial name="M_{name}" type="material">
    <input name="surfaceshader" type="surfaceshader" nodename="surface" />
  </surfacematerial>
</materialx>
"#
    )
}
