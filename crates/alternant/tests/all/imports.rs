//! The core's modules import each other in one direction only.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules, each of which may import only those before it. `docs/architecture.md` has the same list.
const ORDER: &str = "prelude error limits symbol trace backend algebra field keys options plan wire encode family \
    spec wave soft code distance syndromes locate report gate search decode chip shards identify sim";

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// A module's text, without its comments and its tests.
fn text_of(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| text_of(&entry.unwrap().path())).collect();
    }
    let text = if path.ends_with("tests.rs") { String::new() } else { fs::read_to_string(path).unwrap() };
    text.lines().filter(|line| !line.trim_start().starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

/// The names that follow `crate::`, alone or in braces.
fn imports(text: &str) -> Vec<&str> {
    let paths = text.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list[..list.find(';').unwrap()].split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| words(path).next()).collect()
}

#[test]
fn each_module_imports_only_those_before_it() {
    let order: Vec<&str> = words(ORDER).collect();
    let root = text_of(&source().join("lib.rs"));
    let mut declared: Vec<&str> = root.split("mod ").skip(1).filter_map(|rest| words(rest).next()).collect();
    declared.sort_by_key(|name| order.iter().position(|other| other == name));
    assert_eq!(declared, order);

    let home = |name: &str| {
        let export = root.split("pub use ").skip(1).find(|list| words(list).any(|word| word == name));
        let module =
            export.filter(|_| !order.contains(&name)).map_or(name, |list| words(list).next().unwrap());
        order.iter().position(|other| *other == module).unwrap_or_else(|| panic!("{name} has no module"))
    };
    for (rank, module) in order.iter().enumerate() {
        let folder = source().join(module);
        let text = text_of(&if folder.is_dir() { folder } else { folder.with_extension("rs") });
        for name in imports(&text) {
            assert!(home(name) <= rank, "{module} imports {name}, which comes after it");
        }
    }
}

#[test]
fn the_architecture_page_lists_the_modules_in_that_order() {
    let page = fs::read_to_string(source().join("../../../docs/architecture.md")).unwrap();
    let table = page.split("## Modules").nth(1).unwrap().split("\n## ").next().unwrap();
    let first_cells =
        table.lines().filter(|line| line.starts_with("| `")).filter_map(|line| line.split('|').nth(1));
    assert!(first_cells.flat_map(words).eq(words(ORDER)));
}
