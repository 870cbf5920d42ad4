//! The modules of this crate depend on each other in the order that `docs/architecture.md` gives.

use std::fs;
use std::path::Path;

const ARCHITECTURE: &str = include_str!("../../../docs/architecture.md");
const ROOT: &str = include_str!("../src/lib.rs");

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// The code in a file or folder, without comments and tests.
fn code(path: &Path) -> String {
    if let Ok(entries) = fs::read_dir(path) {
        let paths = entries.map(|entry| entry.unwrap().path());
        let is_test = |path: &Path| path.file_stem().is_some_and(|stem| stem == "tests" || stem == "work");
        return paths.filter(|path| !is_test(path)).map(|path| code(&path)).collect();
    }
    let text = fs::read_to_string(path.with_extension("rs")).unwrap();
    text.lines().map(|line| line.split("//").next().unwrap_or_default().to_owned() + "\n").collect()
}

/// The module that a name at the crate's root stands for.
fn module(name: &str) -> &str {
    let exports = ROOT.split(';').filter_map(|item| item.trim().strip_prefix("pub use "));
    exports
        .filter(|path| words(path).any(|word| word == name))
        .find_map(|path| words(path).next())
        .unwrap_or(name)
}

#[test]
fn no_module_uses_one_that_comes_after_it() {
    let table = ARCHITECTURE.split("## Inside `dynamics`").nth(1).unwrap().split("\n## ").next().unwrap();
    let rows = table.lines().filter(|line| line.starts_with("| `"));
    let order: Vec<&str> = rows.flat_map(|row| words(row.split('|').nth(1).unwrap())).collect();
    assert_eq!(order.len(), ROOT.lines().filter(|line| line.contains("mod ") && line.ends_with(';')).count());
    for (index, name) in order.iter().enumerate() {
        let code = code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(name));
        for path in code.split("crate::").skip(1) {
            let count =
                if path.starts_with('{') { words(path.split('}').next().unwrap()).count() } else { 1 };
            for used in words(path).take(count).map(module) {
                assert!(order[..=index].contains(&used), "{name} uses {used}");
            }
        }
    }
}
