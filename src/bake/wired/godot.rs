//! Writes a Godot 4 material, as a text resource.

use super::{MARK, Texture};
use crate::graph::Map;

pub fn resource(textures: &[Texture], repeats: bool) -> String {
    // Without its packed map, an ORM material would be all metal.
    let has_orm = textures.iter().any(|texture| texture.name == "orm");
    let (kind, mut properties) = match has_orm {
        true => ("ORMMaterial3D", "metallic = 1.0\n".to_owned()),
        false => ("StandardMaterial3D", format!("roughness = {}\n", Map::Roughness.plain())),
    };
    let mut text = format!("[gd_resource type=\"{kind}\" format=3]\n; {MARK}\n\n");
    for Texture { name, file, is_opaque, .. } in textures {
        let file = file.replace('\\', "\\\\").replace('"', "\\\"");
        text += &format!("[ext_resource type=\"Texture2D\" path=\"{file}\" id=\"{name}\"]\n");
        // Parallax stays off, since it costs much and suits only some materials.
        let (slot, switch) = match &**name {
            "albedo" => ("albedo", if *is_opaque { "" } else { "transparency = 2\n" }),
            "orm" => ("orm", "ao_enabled = true\n"),
            "normal" => ("normal", "normal_enabled = true\n"),
            "emission" => ("emission", "emission_enabled = true\n"),
            _ => ("heightmap", ""),
        };
        properties += &format!("{switch}{slot}_texture = ExtResource(\"{name}\")\n");
    }
    format!("{text}\n[resource]\n{properties}texture_repeat = {repeats}\n")
}
