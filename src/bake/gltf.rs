//! Writes a mesh, and the maps of its material, as a binary glTF 2.0 file.

use serde_json::{Value, json};

use super::wired::Texture;
use crate::graph::Map;
use crate::{Error, Mesh};

// These numbers are glTF's own, from OpenGL.
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: u32 = 34962;
const INDICES: u32 = 34963;
const TRILINEAR: u32 = 9987;
const LINEAR: u32 = 9729;
const CLAMP: u32 = 33071;
const REPEAT: u32 = 10497;

pub struct Model<'a> {
    pub name: &'a str,
    pub generator: &'a str,
    pub mesh: &'a Mesh,
    /// Where the vertices are measured from, in metres.
    pub origin: [f64; 3],
    /// Each map with the content of its PNG file.
    pub textures: &'a [(&'a Texture, Vec<u8>)],
    pub repeats: bool,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    /// Appends data, and returns the index of its view.
    fn view(&mut self, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.views.push(json!({ "buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start }));
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn accessor(&mut self, (view, target): (usize, u32), component: u32, kind: &str, count: usize) -> usize {
        self.views[view]["target"] = target.into();
        self.accessors
            .push(json!({ "bufferView": view, "componentType": component, "type": kind, "count": count }));
        self.accessors.len() - 1
    }

    fn vectors<const N: usize>(&mut self, vectors: impl ExactSizeIterator<Item = [f32; N]>) -> Value {
        let (count, view) = (vectors.len(), self.view(vectors.flatten().flat_map(f32::to_le_bytes)));
        self.accessor((view, VERTICES), FLOAT, &format!("VEC{N}"), count).into()
    }
}

impl Model<'_> {
    /// Returns the material, and the view of each image that it uses.
    fn material(&self, buffer: &mut Buffer) -> (Value, Vec<usize>) {
        let plain = json!({ "metallicFactor": 0.0, "roughnessFactor": Map::Roughness.plain() });
        let (mut material, mut images) =
            (json!({ "name": self.name, "pbrMetallicRoughness": plain }), Vec::new());
        for (texture, content) in self.textures {
            let slot = json!({ "index": images.len() });
            match &*texture.name {
                "baseColor" => {
                    material["pbrMetallicRoughness"]["baseColorTexture"] = slot;
                    material["alphaMode"] = if texture.is_opaque { "OPAQUE" } else { "MASK" }.into();
                }
                "normal" => material["normalTexture"] = slot,
                "emissive" => {
                    (material["emissiveTexture"], material["emissiveFactor"]) = (slot, json!([1, 1, 1]))
                }
                "orm" => {
                    material["occlusionTexture"] = slot.clone();
                    let surface = &mut material["pbrMetallicRoughness"];
                    surface["metallicRoughnessTexture"] = slot;
                    (surface["metallicFactor"], surface["roughnessFactor"]) = (1.into(), 1.into());
                }
                _ => continue,
            }
            images.push(buffer.view(content.iter().copied()));
        }
        (material, images)
    }

    /// Returns the vertex attributes and the indices. A normal map already holds the slopes of the land, so with one the
    /// vertices get the frame of the flat plane. Otherwise each slope would count twice.
    fn primitive(&self, buffer: &mut Buffer, has_normal_map: bool) -> Value {
        let Mesh { positions, normals, uvs, colors, indices } = self.mesh;
        let mut attributes = json!({ "POSITION": buffer.vectors(positions.iter().copied()) });
        for (name, pick) in [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)] {
            let end = positions.iter().copied().reduce(|a, b| [0, 1, 2].map(|axis| pick(a[axis], b[axis])));
            buffer.accessors[0][name] = json!(end);
        }
        attributes["TEXCOORD_0"] = buffer.vectors(uvs.iter().copied());
        attributes["NORMAL"] =
            buffer.vectors(normals.iter().map(|own| if has_normal_map { [0.0, 1.0, 0.0] } else { *own }));
        if has_normal_map {
            attributes["TANGENT"] = buffer.vectors(normals.iter().map(|_| [1.0, 0.0, 0.0, 1.0]));
        }
        if !colors.is_empty() {
            attributes["COLOR_0"] =
                buffer.vectors(colors.iter().map(|color| color.map(|it| it.clamp(0.0, 1.0))));
        }
        let view = buffer.view(indices.iter().flat_map(|index| index.to_le_bytes()));
        let indices = buffer.accessor((view, INDICES), UNSIGNED_INT, "SCALAR", indices.len());
        json!({ "attributes": attributes, "indices": indices, "material": 0 })
    }

    pub fn to_glb(&self) -> Result<Vec<u8>, Error> {
        let mut buffer = Buffer::default();
        let (material, images) = self.material(&mut buffer);
        let primitive = self.primitive(&mut buffer, material.get("normalTexture").is_some());
        let mut root = json!({
            "asset": { "version": "2.0", "generator": self.generator },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "name": self.name, "mesh": 0, "translation": self.origin }],
            "meshes": [{ "name": self.name, "primitives": [primitive] }],
            "materials": [material],
            "accessors": buffer.accessors,
            "bufferViews": buffer.views,
            "buffers": [{ "byteLength": buffer.bytes.len() }],
        });
        if !images.is_empty() {
            let wrap = if self.repeats { REPEAT } else { CLAMP };
            root["samplers"] =
                json!([{ "magFilter": LINEAR, "minFilter": TRILINEAR, "wrapS": wrap, "wrapT": wrap }]);
            root["textures"] = (0..images.len()).map(|at| json!({ "sampler": 0, "source": at })).collect();
            root["images"] =
                images.iter().map(|view| json!({ "bufferView": view, "mimeType": "image/png" })).collect();
        }
        let mut text = root.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = u32::try_from(28 + text.len() as u64 + buffer.bytes.len() as u64)
            .map_err(|_| Error::TooLarge("a .glb file holds 4 GiB at most; cut it into tiles".to_owned()))?;
        let [version, length, text_length, data_length] =
            [2, length, text.len() as u32, buffer.bytes.len() as u32].map(u32::to_le_bytes);
        let head =
            [b"glTF", &version, &length, &text_length, b"JSON", &text[..], &data_length, b"BIN\0"].concat();
        buffer.bytes.splice(..0, head);
        Ok(buffer.bytes)
    }
}
