//! Graphs in links, on the command line.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use crate::support::{program, run, text};

pub fn link_to(text: &[u8]) -> String {
    format!(
        "https://example.org/#graph={}",
        BASE64_URL_SAFE_NO_PAD.encode(miniz_oxide::deflate::compress_to_vec_zlib(text, 6))
    )
}

#[test]
fn a_link_stands_for_its_graph_and_a_damaged_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let with = |arguments: &str| run(&mut program(folder.path(), arguments));
    let link = with("link brick_wall --site https://example.org/a/#old").1.trim().to_owned();
    assert!(
        link.starts_with("https://example.org/a/#graph=")
            && with("link fire").1.starts_with("noiseloom:#graph=")
    );
    assert_eq!(with(&format!("export {link}")).1, with("export brick_wall --prefix shared").1);
    let altered = (40..link.len()).step_by(97).map(|at| {
        format!("{}{}{}", &link[..at], if &link[at..=at] == "A" { 'B' } else { 'A' }, &link[at + 1..])
    });
    for damaged in altered.chain([1, 4, 400].map(|cut| link[..link.len() - cut].to_owned())) {
        let (status, _, log) = with(&format!("check {damaged}"));
        assert!(status == 1 && log.contains("cut off or altered"), "{log}");
    }
    assert!(with(&format!("check {}", link_to(&vec![b' '; (16 << 20) + 1]))).2.contains("limit of 16 MiB"));
}

#[test]
fn a_link_reads_no_file_and_tells_of_no_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (with, file) =
        (|arguments: &str| run(&mut program(folder.path(), arguments)), folder.path().join("secret.png"));
    image::GrayImage::new(2, 2).save(&file).unwrap();
    for path in ["secret.png", file.to_str().unwrap()] {
        let graph = text(&format!(r#""out": Image(path: {path:?})"#));
        std::fs::write(folder.path().join("a.ron"), &graph).unwrap();
        assert_eq!(with("bake a.ron -o a.png --size 2").0, 0);
        let own = with("link a.ron").1;
        for link in [link_to(graph.as_bytes()), own.clone()] {
            let (status, _, log) = with(&format!("bake {link} -o a.png --size 2"));
            assert!(status == 1 && log.contains("a link holds no images"), "{log}");
        }
        let packed = BASE64_URL_SAFE_NO_PAD.decode(own.trim().split_once('=').unwrap().1).unwrap();
        let sent = String::from_utf8(miniz_oxide::inflate::decompress_to_vec_zlib(&packed).unwrap()).unwrap();
        assert!(sent.contains(r#"Image(path: "missing:secret.png")"#));
    }
}

#[test]
fn a_link_opens_from_within_a_sentence_brackets_or_a_quoted_mail() {
    let folder = tempfile::tempdir().unwrap();
    let with = |command: &str, graph: &str| run(program(folder.path(), command).arg(graph));
    for site in ["", "--site https://example.org/a/"] {
        let link = with(&format!("link {site}"), "island").1.trim().to_owned();
        let expected = with("export", &link).1;
        assert!(expected.contains("shared_height"));
        let wrapped = |start: &str| {
            let lines = link
                .as_bytes()
                .chunks(70)
                .map(|line| format!("{start}{}\r\n", str::from_utf8(line).unwrap()));
            lines.collect::<String>()
        };
        for form in [
            format!("{link}."),
            format!("See {link}, and tell me what you think"),
            format!("Here it is: {link} thanks"),
            format!("({link})"),
            format!("<{link}>"),
            format!("[the island]({link})!"),
            format!("“{link}”"),
            format!("_{link}_"),
            format!("On Monday you wrote:\n{}> Best wishes\n", wrapped("> ")),
            wrapped(">> "),
        ] {
            let (status, out, log) = with("export", &form);
            assert!(status == 0 && out == expected, "{form}: {log}");
        }
    }
}
