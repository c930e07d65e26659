//! Imports, packs, sets and the standard library, on the command line.

use std::path::Path;

use crate::support::{Running, file_names, program, read_npy, run, text, wait_until};

fn baked(folder: &Path, arguments: &str) -> f32 {
    let (status, _, log) =
        run(&mut program(folder, &format!("bake {arguments} -o a.npy --size 1 --backend cpu")));
    assert_eq!(status, 0, "{log}");
    read_npy(&folder.join("a.npy")).1[0]
}

/// `main.ron` imports `private/part.ron`, which adds its Params `a` and `b`, and has a set.
fn project() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let part = text(r#""a": Param(value: 1), "b": Param(value: 20), "out": Math(a: "a", b: "b")"#);
    std::fs::create_dir(folder.path().join("private")).unwrap();
    std::fs::write(
        folder.path().join("private/part.ron"),
        part.replace("version: 1,", r#"version: 1, sets: { "old": { "a": 2, "b": 30 } },"#),
    )
    .unwrap();
    std::fs::write(folder.path().join("main.ron"), text(r#""out": Import(path: "private/part.ron")"#))
        .unwrap();
    folder
}

#[test]
fn set_picks_a_set_and_reaches_into_an_import() {
    let folder = project();
    for (arguments, expected) in [
        ("private/part.ron --set old", 32.0),
        ("private/part.ron --set a=5 --set old", 35.0),
        ("main.ron --set out.b=40", 41.0),
        ("main.ron --set out.set=old --set out.inputs.a=3", 33.0),
    ] {
        assert_eq!(baked(folder.path(), arguments), expected, "{arguments}");
    }
    for (flag, cause) in [("odl", "did you mean `old`?"), ("a", "write --set a=VALUE")] {
        assert!(
            run(&mut program(folder.path(), &format!("check private/part.ron --set {flag}")))
                .2
                .contains(cause)
        );
    }
    let report: serde_json::Value =
        serde_json::from_str(&run(&mut program(folder.path(), "check private/part.ron --format json")).1)
            .unwrap();
    assert_eq!(report["graphs"][0]["sets"], serde_json::json!(["old"]));
}

#[test]
fn a_pack_and_a_link_work_without_the_files_that_they_were_made_from() {
    let folder = project();
    let with = |arguments: &str| run(&mut program(folder.path(), arguments));
    assert!(with("pack main.ron -o private/part.ron").2.contains("choose another output"));
    assert_eq!(with("pack main.ron -o pack.ron --set out.a=4").0, 0);
    let link = with("link main.ron").1;
    std::fs::remove_dir_all(folder.path().join("private")).unwrap();
    assert_eq!([baked(folder.path(), "pack.ron"), baked(folder.path(), &link)], [24.0, 21.0]);
    assert!(!with(&format!("pack {link}")).1.contains("private"));
    let (status, _, log) = with("pack main.ron -o other.ron");
    assert!(
        status == 1
            && log.contains("main.ron → private/part.ron")
            && !folder.path().join("other.ron").exists(),
        "{log}"
    );
    assert!(with("link main.ron").2.starts_with("warning"));
}

#[test]
fn a_link_imports_no_file() {
    let folder = project();
    let absolute = text(&format!(r#""out": Import(path: {:?})"#, folder.path().join("private/part.ron")));
    let held = text(r#""out": Import(path: "a")"#)
        .replace("version: 1,", &format!("version: 1, imports: {{ \"a\": {absolute:?} }},"));
    for graph in [std::fs::read_to_string(folder.path().join("main.ron")).unwrap(), absolute, held] {
        let (status, _, log) =
            run(&mut program(folder.path(), &format!("check {}", crate::links::link_to(graph.as_bytes()))));
        assert!(status == 1 && log.contains("reads no other file"), "{log}");
    }
}

#[test]
fn a_watched_bake_follows_an_import_that_goes_and_comes_back() {
    let folder = project();
    let (part, result) = (folder.path().join("private/part.ron"), folder.path().join("a.npy"));
    std::fs::remove_file(&part).unwrap();
    let mut command = program(folder.path(), "bake main.ron -o a.npy --size 1 --backend cpu --watch");
    let _watcher = Running(command.stderr(std::process::Stdio::null()).spawn().unwrap());
    for value in [5.0, 66.0] {
        std::fs::write(&part, text(&format!(r#""out": Param(value: {value})"#))).unwrap();
        wait_until("it bakes again", || result.exists() && read_npy(&result).1 == [value]);
    }
}

#[test]
fn the_standard_library_is_listed_described_baked_and_in_the_manual() {
    let folder = tempfile::tempdir().unwrap();
    let with = |arguments: &str| run(&mut program(folder.path(), arguments));
    let list = with("nodes").1;
    assert!(noiseloom::Graph::standard_library().all(|(path, _)| list.contains(&format!("  {path} "))));
    assert!(
        with("nodes std:moss").1.contains("growth [default: 0.5")
            && with("nodes std:mos").2.contains("did you mean `moss`")
    );
    assert_eq!(with("nodes --library-markdown").1, include_str!("../../docs/library.md"));
    assert_eq!(with("bake std:wood --set walnut --material gltf --size 8 --backend cpu -o a.png").0, 0);
    assert_eq!(
        file_names(folder.path()),
        ["a.glb", "a_baseColor.png", "a_height.png", "a_normal.png", "a_orm.png"]
    );
    assert!(with("bake std:wood --material gltf --node knot -o b.png").2.contains("is not one"));
    assert!(with("export std:wood").1.contains("fn wood_roughness("));
}

#[test]
fn the_manuals_graphs_and_commands_work_as_printed() {
    let (folder, page) = (tempfile::tempdir().unwrap(), include_str!("../../docs/parts.md"));
    let blocks =
        |start: &'static str| page.split(start).skip(1).map(|rest| rest.split("```").next().unwrap());
    for graph in blocks("```ron\n") {
        std::fs::write(folder.path().join(&graph.lines().next().unwrap()[3..]), graph).unwrap();
    }
    let commands: Vec<&str> = blocks("```sh\n").flat_map(str::lines).collect();
    for command in &commands {
        let arguments = command["noiseloom ".len()..].replace("512", "32");
        let (status, _, log) = run(&mut program(folder.path(), &arguments));
        assert!(status == 0 && !log.contains("warning"), "{command}: {log}");
    }
    assert!(commands.len() == 6 && folder.path().join("ruined_orm.png").is_file());
}
