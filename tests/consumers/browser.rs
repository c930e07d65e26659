//! Chromium, on files that a test serves to it from this machine.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use test_support::Running;

const FLAGS: &str = "--headless --no-sandbox --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --use-angle=swiftshader --enable-unsafe-swiftshader";
const WEBGPU_FLAGS: &str = "--enable-unsafe-webgpu --enable-features=Vulkan --use-vulkan=swiftshader --use-webgpu-adapter=swiftshader";

/// With a profile of its own in `folder`.
pub fn chromium(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".to_owned()));
    command.args(FLAGS.split_whitespace()).arg(format!("--user-data-dir={}/profile", folder.display()));
    command
}

fn answer(mut stream: TcpStream, roots: &[PathBuf], posts: &Sender<Result<Vec<u8>, String>>) -> Option<()> {
    let mut reader = BufReader::new(&stream);
    let head: Vec<String> =
        (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let path = head.first()?.split([' ', '?']).nth(1)?;
    let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body).ok()?;
    match path {
        "/pixels" => posts.send(Ok(body)).ok()?,
        "/error" => posts.send(Err(String::from_utf8_lossy(&body).into_owned())).ok()?,
        _ => {}
    }
    let file = roots.iter().find_map(|root| std::fs::read(root.join(&path[1..])).ok()).unwrap_or_default();
    let kind = if path.ends_with(".js") { "text/javascript" } else { "text/html" };
    write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\n\r\n")
        .and_then(|()| stream.write_all(&file))
        .ok()
}

/// The RGBA of each named file in `folder`, as 0..1. See `tests/web/draw.js`.
pub fn draw(folder: &Path, names: &[String], size: u32) -> Vec<Vec<f32>> {
    let (listener, (posts, posted)) = (TcpListener::bind("127.0.0.1:0").unwrap(), channel());
    let address =
        format!("http://{}/index.html?size={size}&draw={}", listener.local_addr().unwrap(), names.join(","));
    let roots = [folder.to_owned(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/web")];
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let (roots, posts) = (roots.clone(), posts.clone());
            std::thread::spawn(move || answer(stream, &roots, &posts));
        }
    });
    let mut command = chromium(folder);
    if address.contains("WebGPU") {
        command.args(WEBGPU_FLAGS.split_whitespace());
    }
    let _browser = Running(command.arg(address).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    let pixels = |name: &String| match posted.recv_timeout(Duration::from_secs(120)) {
        Ok(Ok(bytes)) => bytes.iter().map(|byte| f32::from(*byte) / 255.0).collect(),
        other => panic!("{name} was not drawn: {other:?}"),
    };
    names.iter().map(pixels).collect()
}
