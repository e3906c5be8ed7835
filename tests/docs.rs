//! The commands in the README and docs/ run, and print what the pages show.
//!
//! - In a `console` block, a line that starts with `$ ` is a command. The lines under it are its
//!   output, then its errors. A line of only `…` stands for any number of lines.
//! - In an `sh` block, each `lambdah` command runs up to the first `|` or `&&`. It must succeed, or
//!   give a negative verdict if it leaves a correction out.
//! - A block that opens with `ron file=PATH` is saved there, for the commands that follow.

mod common;

use common::{Ran, command, finish, root};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// What the commands refer to. Each page gets its own copy, to write beside.
const FOLDERS: [&str; 4] = ["tests/data/ott", "figures", "benches/workloads", "tests/data/tally"];
/// The paper's source is not bundled.
const ABSENT: &str = "paper.tex";

fn files(folder: &str) -> impl Iterator<Item = PathBuf> {
    std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path())
}

fn pages() -> Vec<PathBuf> {
    files("docs").chain([root().join("README.md")]).collect()
}

fn save(path: &Path, contents: impl AsRef<[u8]>) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, contents).unwrap();
}

fn run(line: &str, folder: &Path) -> Option<Ran> {
    let mut words = shlex::split(line).unwrap_or_else(|| panic!("unbalanced quotes in {line}"));
    words.truncate(words.iter().position(|word| word == "|" || word == "&&").unwrap_or(words.len()));
    let runs = words.first()? == "lambdah" && !words.iter().any(|word| word == ABSENT);
    runs.then(|| finish(command().current_dir(folder).args(&words[1..])))
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"…", rest)) => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        Some((line, rest)) => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// Runs the commands of `page`, and counts them.
fn replay(page: &Path) -> usize {
    let scratch = TempDir::new().unwrap();
    for file in FOLDERS.into_iter().flat_map(files) {
        save(&scratch.path().join(file.strip_prefix(root()).unwrap()), std::fs::read(&file).unwrap());
    }
    let mut count = 0;
    for block in std::fs::read_to_string(page).unwrap().split("\n```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        if let Some(path) = kind.strip_prefix("ron file=") {
            save(&scratch.path().join(path), body);
        } else if kind == "sh" {
            for line in body.lines() {
                let Some(ran) = run(line, scratch.path()) else { continue };
                ran.exits(line.contains("--without-erratum").into());
                count += 1;
            }
        } else if kind == "console" {
            for example in body.strip_prefix("$ ").expect("a command comes first").split("\n$ ") {
                let lines: Vec<&str> = example.lines().collect();
                let ran = run(lines[0], scratch.path()).expect("a console block runs only lambdah");
                let printed = ran.stdout + &ran.stderr;
                let fitting =
                    fits(&lines[1..], &printed.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
                assert!(fitting, "{} shows\n{example}\n\nbut it prints\n{printed}", page.display());
                count += 1;
            }
        }
    }
    count
}

#[test]
fn commands_print_what_the_pages_show() {
    let counts: Vec<usize> = std::thread::scope(|scope| {
        let threads: Vec<_> = pages().into_iter().map(|page| scope.spawn(move || replay(&page))).collect();
        threads.into_iter().map(|thread| thread.join().expect("the page is right")).collect()
    });
    assert!(counts.iter().sum::<usize>() > 50, "{counts:?}");
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for target in text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let found = target.starts_with("https://") || page.with_file_name(target).exists();
            assert!(found, "{} links to {target}", page.display());
        }
    }
}
