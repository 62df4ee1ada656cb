//! The header and the other bindings keep up with the functions here.

use std::path::Path;

fn header() -> String {
    let (folder, mut text) = (Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut text);
    String::from_utf8(text).unwrap()
}

#[test]
fn the_header_is_what_cbindgen_generates() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/include/lockstride.h");
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(path, header()).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == header(),
        "run this test with UPDATE_HEADER=1"
    );
}

#[test]
fn the_other_bindings_call_every_function() {
    let header = header();
    let functions: Vec<_> = header
        .lines()
        .filter_map(|line| line.strip_prefix("LsStatus ")?.split('(').next())
        .collect();
    assert!(functions.len() > 70);
    // WebAssembly has no files and no threads.
    for (folder, spared) in [
        ("csharp/Lockstride", &[][..]),
        ("wasm/src", &["ls_scenario_open", "ls_world_set_threads"]),
    ] {
        let files =
            std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder))
                .unwrap()
                .map(|file| file.unwrap().path());
        let text: String = files
            .filter(|path| !path.ends_with("Native.cs"))
            .map(|path| std::fs::read_to_string(path).unwrap())
            .collect();
        let words: Vec<_> =
            text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
        assert_eq!(
            functions
                .iter()
                .copied()
                .filter(|function| !words.contains(function))
                .collect::<Vec<_>>(),
            spared,
            "{folder}"
        );
    }
}

#[test]
fn the_code_in_the_manual_is_that_of_the_examples() {
    let read = |path: &str| {
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path))
            .unwrap()
    };
    let bare = |text: &str| text.split_whitespace().collect::<String>();
    for (page, language, example) in [
        ("c", "c", "capi/examples/hall.c"),
        ("csharp", "csharp", "csharp/Hall.cs"),
        ("javascript", "js", "wasm/examples/hall.js"),
        ("godot", "gdscript", "godot/project/tests/first_crowd.gd"),
        ("bevy", "rust", "bevy/examples/plaza.rs"),
        ("multiplayer", "rust", "skirmish/src/main.rs"),
    ] {
        let (page, example) =
            (read(&format!("docs/{page}.md")), bare(&read(&format!("tools/{example}"))));
        let blocks: Vec<_> = page
            .split(&format!("```{language}\n"))
            .skip(1)
            .filter_map(|rest| rest.split("```").next())
            .collect();
        // An excerpt may close a brace early.
        assert!(
            !blocks.is_empty()
                && blocks.iter().all(|block| example.contains(bare(block).trim_end_matches('}'))),
            "{language}"
        );
    }
}
