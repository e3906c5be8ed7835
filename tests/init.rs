//! `init`.

mod common;

use common::{Ran, command, finish, root};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::Path;

fn lambdah_in(folder: &Path, arguments: &[&str]) -> Ran {
    finish(command().current_dir(folder).args(arguments))
}

fn contents(folder: &Path) -> BTreeMap<OsString, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())).collect()
}

#[test]
fn the_copy_is_whole_and_runs() {
    for (calculus, program) in [("lambda-h", "1 + 2"), ("stlc", "+ 1 2")] {
        let home = tempfile::tempdir().unwrap();
        lambdah_in(home.path(), &["init", "new/my rules", "--calculus", calculus])
            .exits(0)
            .prints("--rules 'new/my rules'");
        assert_eq!(
            contents(&home.path().join("new/my rules")),
            contents(&root().join("rules").join(calculus))
        );
        lambdah_in(home.path(), &["run", "--rules", "new/my rules", "-e", program]).exits(0).prints("3");
    }
}

#[test]
fn an_empty_folder_is_filled_and_json_lists_the_files() {
    let home = tempfile::tempdir().unwrap();
    let report = lambdah_in(home.path(), &["init", ".", "--json"]).exits(0).json();
    assert_eq!(report["calculus"], "lambda-h");
    assert_eq!(report["files"].as_array().unwrap().len(), contents(home.path()).len());
}

#[test]
fn nothing_is_overwritten_or_added_to() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("syntax.ron"), "mine").unwrap();
    let before = contents(home.path());
    for target in [".", "syntax.ron"] {
        lambdah_in(home.path(), &["init", target]).exits(2).says("never overwrites");
    }
    lambdah_in(home.path(), &["init", "syntax.ron/inside"]).exits(2).says("cannot write");
    assert_eq!(contents(home.path()), before);
}

#[test]
fn a_failure_leaves_nothing_behind() {
    let home = tempfile::tempdir().unwrap();
    lambdah_in(home.path(), &["init", "new", "--calculus", "none"]).exits(2).says("lambda-h");
    lambdah_in(home.path(), &["init", "new", "--rules", "."]).exits(2).says("--calculus");
    lambdah_in(home.path(), &["init", &format!("new/{}", "long".repeat(100))]).exits(2).says("cannot write");
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
}

#[test]
fn a_way_back_into_a_full_folder_is_refused_too() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("typing.ron"), "mine").unwrap();
    let before = contents(home.path());
    lambdah_in(home.path(), &["init", "new/.."]).exits(2);
    assert_eq!(contents(home.path()), before);
}
