// Links the WESL files that are named, of which the first is the root, and prints the WGSL.

import { readFileSync } from "node:fs";
import { argv, stdout } from "node:process";
import { link } from "wesl";

// It stands in for the two items of Bevy's own library that the manual's shader imports.
const bevy = {
  name: "bevy_pbr",
  edition: "unstable_2025_1",
  modules: {
    "render/forward_io.wesl": "struct VertexOutput { @builtin(position) position: vec4f, @location(0) uv: vec2f }",
    "render/mesh_view_bindings.wesl": "struct Globals { time: f32 } @group(0) @binding(0) var<uniform> globals: Globals;",
  },
};
const files = argv.slice(2);
const weslSrc = Object.fromEntries(files.map((file) => [file, readFileSync(file, "utf8")]));
stdout.write((await link({ weslSrc, rootModuleName: files[0], libs: [bevy] })).dest);
