//! No failure damages a file.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use noiseloom::Graph;

use crate::support::{
    Running, assert_close, failing_driver, file_names, program, read_npy, run, shim, text, wait_until,
};

#[test]
fn a_save_follows_links_keeps_permissions_and_spares_what_is_read_only() {
    let (folder, graph) = (tempfile::tempdir().unwrap(), Graph::example("clouds").unwrap());
    let (real, link) = (folder.path().join("real.ron"), folder.path().join("link.ron"));
    fs::write(&real, "old")
        .and_then(|()| fs::set_permissions(&real, PermissionsExt::from_mode(0o640)))
        .and_then(|()| symlink("real.ron", &link))
        .unwrap();
    graph.save(&link).unwrap();
    assert!(
        link.is_symlink()
            && fs::read_to_string(&real).unwrap() == graph.to_ron()
            && fs::metadata(&real).unwrap().permissions().mode() & 0o777 == 0o640
    );
    assert!(
        matches!(run(&mut program(folder.path(), "export real.ron -o link.ron")), (1, _, log) if log.contains("input graph"))
    );
    fs::set_permissions(&real, PermissionsExt::from_mode(0o440)).unwrap();
    assert!(Graph::new().save(&real).unwrap_err().to_string().contains("read-only"));
    assert_eq!((fs::read_to_string(&real).unwrap(), file_names(folder.path()).len()), (graph.to_ron(), 2));
}

#[test]
fn a_read_only_folder_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let (shelf, copy) = (folder.path().join("shelf"), folder.path().join("noiseloom"));
    let allow = |path: &Path, mode| fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap();
    fs::create_dir(&shelf).unwrap();
    // Root may write anywhere, so another user runs a copy that it can reach.
    let is_root = fs::metadata(&shelf).unwrap().uid() == 0;
    assert_eq!(run(Command::new("cp").arg(env!("CARGO_BIN_EXE_noiseloom")).arg(&copy)).0, 0);
    allow(folder.path(), 0o755);
    for (name, job) in [("a.png", "bake granite --size 16 --backend cpu"), ("a.wgsl", "export granite")] {
        fs::write(shelf.join(name), "old").unwrap();
        allow(&shelf.join(name), 0o666);
        let attempt = |mode| {
            let mut command = Command::new(&copy);
            if is_root {
                command.uid(65_534).gid(65_534);
            }
            allow(&shelf, mode);
            let (status, _, log) = run(command.current_dir(&shelf).args(job.split(' ')).args(["-o", name]));
            (status, log, fs::read(shelf.join(name)).unwrap() == b"old")
        };
        let (status, log, is_kept) = attempt(0o555);
        assert!(
            status == 1 && is_kept && log.contains(&format!("cannot write {name}: Permission denied")),
            "{log}"
        );
        if is_root {
            allow(&shelf.join(name), 0o644);
            assert!(matches!(attempt(0o777), (1, _, true)), "the file is another user's");
            allow(&shelf.join(name), 0o666);
        }
        assert!(matches!(attempt(0o777), (0, _, false)), "only the folder stood in the way");
    }
    assert_eq!(file_names(&shelf), ["a.png", "a.wgsl"]);
}

#[test]
fn a_full_disk_leaves_the_earlier_file() {
    for name in ["a.png", "a.exr", "a.npy", "a.gif", "a.dds"] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), "old").unwrap();
        // A limit on file size fails a write just as a full disk does.
        let script =
            format!("trap '' XFSZ; ulimit -f 4; exec \"$0\" bake granite -o {name} --size 256 --backend cpu");
        let (status, _, log) = run(Command::new("sh").current_dir(&folder).args([
            "-c",
            &script,
            env!("CARGO_BIN_EXE_noiseloom"),
        ]));
        assert!(status == 1 && log.contains(&format!("cannot write {name}")), "{log}");
        assert_eq!(
            (fs::read(folder.path().join(name)).unwrap(), file_names(folder.path()).len()),
            (b"old".to_vec(), 1)
        );
    }
}

#[test]
fn an_interrupt_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.png"), "old").unwrap();
    let mut child = program(folder.path(), "bake island -o a.png --size 65536 --backend cpu")
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    wait_until("the bake starts", || file_names(folder.path()).len() == 2);
    run(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]));
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_eq!(
        (fs::read(folder.path().join("a.png")).unwrap(), file_names(folder.path()).len()),
        (b"old".to_vec(), 1)
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(run(program(".".as_ref(), "export clouds").stdout(writer)), (0, String::new(), String::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_sync_that_is_refused_does_not_fail_a_save_and_one_that_fails_does() {
    let folder = tempfile::tempdir().unwrap();
    let library = shim("refusing_sync", folder.path());
    // Invalid, not supported and not implemented; then an error of the device, and a full disk.
    for (code, status) in [("22", 0), ("95", 0), ("38", 0), ("5", 1), ("28", 1)] {
        for job in ["export clouds -o a", "bake clouds --size 2048 --backend cpu -o a.npy"] {
            let path = folder.path().join(job.rsplit(' ').next().unwrap());
            fs::write(&path, "old").unwrap();
            let (found, _, log) =
                run(program(folder.path(), job).env("LD_PRELOAD", &library).env("SYNC_ERROR", code));
            assert_eq!(
                (found, fs::metadata(&path).unwrap().len() == 3),
                (status, status == 1),
                "{code}: {log}"
            );
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_bake_whose_device_is_lost_finishes_on_the_cpu_or_fails_with_a_message() {
    let folder = tempfile::tempdir().unwrap();
    let driver = failing_driver(folder.path());
    let bake = |backend: &str, good_waits: &str| {
        let job =
            format!("bake clouds --all-outputs --size 32 --frames 6 --backend {backend} -o {backend}.npy");
        let mut command = program(folder.path(), &job);
        let (status, _, log) = run(command.env("VK_ICD_FILENAMES", &driver).env("GOOD_WAITS", good_waits));
        assert!(!log.contains("panicked"), "{log}");
        (status, log)
    };
    let samples = |backend: &str| read_npy(&folder.path().join(format!("{backend}_color.npy"))).1;
    assert!(matches!(bake("auto", "1000"), (0, log) if log.contains("on the GPU")));
    assert_eq!(bake("cpu", "0").0, 0);
    for good_waits in ["0", "3"] {
        let (status, log) = bake("auto", good_waits);
        assert!(status == 0 && log.contains("the CPU took over") && log.contains("on the CPU"), "{log}");
        assert_close(&samples("auto"), &samples("cpu"), 1e-4, 0.0, "the picture");
        let (status, log) = bake("gpu", good_waits);
        assert!(status == 1 && log.contains("device was lost"), "{log}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn images_that_do_not_fit_in_memory_give_an_error_that_names_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = |index: usize| folder.path().join(format!("large{index}.png"));
    let mut encoder = png::Encoder::new(fs::File::create(path(0)).unwrap(), 8192, 8192);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fastest);
    encoder.write_header().unwrap().write_image_data(&[10, 20, 30, 40].repeat(8192 * 8192)).unwrap();
    (1..4).for_each(|index| _ = fs::copy(path(0), path(index)).unwrap());
    let images: String =
        (0..4).map(|index| format!(r#""i{index}": Image(path: "large{index}.png"), "#)).collect();
    let mixes = r#""a": Mix(a: "i0", b: "i1"), "b": Mix(a: "i2", b: "i3"), "out": Mix(a: "a", b: "b")"#;
    fs::write(folder.path().join("four.ron"), text(&(images + mixes))).unwrap();
    fs::write(folder.path().join("one.ron"), text(r#""out": Image(path: "large0.png")"#)).unwrap();
    for (mebibytes, job) in [
        (1024, "check four.ron"),
        (1024, "bake four.ron --size 8 -o a.png"),
        (200, "check one.ron"),
        (500, "export one.ron --target html -o a.html"),
    ] {
        let mut command = Command::new("prlimit");
        command.arg(format!("--as={}", mebibytes << 20)).arg(env!("CARGO_BIN_EXE_noiseloom"));
        let (status, _, log) = run(command.args(job.split(' ')).current_dir(&folder));
        assert!(status == 1 && log.contains("large") && log.contains("memory"), "{job}: {status} {log}");
    }
}

#[test]
fn a_long_raster_shows_its_progress_and_stops_on_an_interrupt() {
    use std::io::BufRead;
    let folder = tempfile::tempdir().unwrap();
    let nodes = r#""a": Perlin, "out": SlopeBlur(source: "a", slope: "a", steps: 128)"#;
    fs::write(folder.path().join("slow.ron"), text(nodes)).unwrap();
    let mut command =
        program(folder.path(), "bake slow.ron -o a.png --size 8 --resolution 4096 --threads 1 --backend cpu");
    let mut child = Running(command.stderr(Stdio::piped()).spawn().unwrap());
    let mut lines = std::io::BufReader::new(child.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("% done")));
    run(Command::new("sh").args(["-c", &format!("kill -INT {}", child.0.id())]));
    assert!(lines.next().unwrap().contains("cancelled"));
    assert_eq!(
        (child.0.wait().unwrap().code(), file_names(folder.path())),
        (Some(1), vec!["slow.ron".to_owned()])
    );
}
