//! Exported HLSL, compiled as Direct3D would.

use std::process::Command;

use noiseloom::{Graph, Target};
use test_support::{everything, run};

/// glslang takes much that Direct3D's compiler refuses, and vkd3d's follows that one.
#[test]
fn vkd3d_compiles_the_hlsl_of_every_example() {
    let folder = tempfile::tempdir().unwrap();
    let compile = |code: &str, call: &str| {
        let main = format!(
            "float4 main(float4 at : SV_Position) : SV_Target {{ float3 p = at.xyz / 64.0; {call} }}"
        );
        std::fs::write(folder.path().join("a.hlsl"), format!("{code}{main}")).unwrap();
        let flags = "-x hlsl -b dxbc-tpf -p ps_5_0 -e main -o a.dxbc a.hlsl".split(' ');
        let (status, _, log) = run(Command::new("vkd3d-compiler").args(flags).current_dir(&folder));
        assert_eq!(status, 0, "{call}: {log}");
    };
    for (name, _) in Graph::examples() {
        let graph = test_support::example(name);
        let first = graph.check().unwrap().outputs.remove(0).name;
        // Twice, as Unreal includes it for two Custom nodes.
        let code = graph.export(Target::Hlsl, name).unwrap().repeat(2);
        // Its optimiser inlines every call, and takes from seconds to many minutes over these. It still parses and
        // type-checks the functions that `main` does not call.
        let slow = "caustics cracked_mud fallen_leaves mountains canyon dunes painted_island mesas cloud_volume river_island \
            mossy_wall worn_planks wicker_basket snowy_path";
        let is_called = !slow.split(' ').any(|slow| slow == name);
        let call = if is_called { format!("length({name}_{first}(p, at.w, 0.01))") } else { "0".to_owned() };
        compile(&code, &format!("return {call};"));
    }
    compile(
        &everything().export(Target::Unity, "a").unwrap(),
        "float4 o; a_out_float(p, at.w, 0.01, at.z, at, o); return o;",
    );
}
