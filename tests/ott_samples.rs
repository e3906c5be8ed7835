//! Ott files that other people wrote. They are not part of the project: LAMBDAH_SAMPLES names a folder whose `ott/` has them.

mod common;

use common::{Ran, command, finish};
use serde_json::Value;
use std::path::PathBuf;

const TAPL_BASE: &str = "common common_index common_labels common_typing bool bool_typing";
const FULL: &str = "nat nat_typing arrow_typing basety unit seq ascribe let product sum fix tuple variant";
const SUBTYPING: &str = "arrow_typing top record sub_arrow sub_record";
const CONTRACTS: &str = "contracts-made-manifest/terms";
const GRADY: &str = "sl-grady/sl-grady";

/// Each system, and the number of its rules as Ott counts them.
const SYSTEMS: [(&str, usize); 11] = [
    ("ott/test10", 3),
    ("ott/test10st", 6),
    ("ott/test7a", 35),
    ("ott/test7b", 48),
    ("ott/test8", 22),
    (FULL, 63),
    (SUBTYPING, 25),
    (CONTRACTS, 33),
    (GRADY, 41),
    ("graded-haskell/dqtt", 32),
    ("corespec/ett", 174),
];

/// The files of `system`, which is one path or the features of TAPL.
fn files(system: &str) -> Vec<PathBuf> {
    let folder =
        PathBuf::from(std::env::var_os("LAMBDAH_SAMPLES").expect("LAMBDAH_SAMPLES is set")).join("ott");
    if system.contains('/') {
        return vec![folder.join(format!("{system}.ott"))];
    }
    TAPL_BASE
        .split(' ')
        .chain(system.split(' '))
        .map(|name| folder.join(format!("ott/tapl/{name}.ott")))
        .collect()
}

fn lambdah(system: &str, arguments: &[&str]) -> Ran {
    finish(
        command().args(arguments).args(files(system).into_iter().flat_map(|file| ["--rules".into(), file])),
    )
}

fn entries<'a>(report: &'a Value, list: &str) -> impl Iterator<Item = &'a Value> {
    report[list].as_array().unwrap().iter()
}

#[test]
#[ignore = "needs the Ott samples"]
fn every_rule_is_read_on_samples() {
    for (system, count) in SYSTEMS {
        let report = finish(command().args(["import", "--json"]).args(files(system))).exits(0).json();
        assert_eq!(entries(&report, "rules").count(), count, "{system}");
    }
}

#[test]
#[ignore = "needs ott and the Ott samples"]
fn the_tables_are_what_ott_typesets_on_samples() {
    for (system, count) in SYSTEMS {
        let folder = tempfile::tempdir().unwrap();
        let paper = folder.path().join("paper.tex");
        finish(
            std::process::Command::new("ott").args(["-merge", "true", "-o"]).arg(&paper).args(files(system)),
        )
        .exits(0);
        let report =
            lambdah(system, &["audit", "--json", "--paper", paper.to_str().unwrap()]).exits(0).json();
        assert_eq!(
            entries(&report, "rules").filter(|rule| rule["status"] == "same").count(),
            count,
            "{system}"
        );
    }
}

#[test]
#[ignore = "needs the Ott samples"]
fn programs_run_with_nothing_added_on_samples() {
    for (system, program, result) in [
        ("ott/test10", r"(\x. x x) (\y. y)", r"\y. y"),
        ("ott/test10st", r"(\x. x) (\y. y)", r"\y. y"),
        ("ott/test7a", r"(\X<:Top. \x:X. x) [Top] (\y:Top. y)", r"\y:Top. y"),
        (
            FULL,
            r"(fix (\f:Nat->Nat. \n:Nat. if iszero n then 0 else succ (succ (f (pred n))))) (succ 0)",
            "succ (succ 0)",
        ),
        (FULL, "case <a = {0, true, unit}.3> as <a:Unit, b:Nat> of <a = x> => 0 | <b = y> => succ y", "0"),
        (SUBTYPING, r"(\r:{a:Bool}. r.a) {b = false, a = true}", "true"),
        (
            CONTRACTS,
            r"(<x:{x:Bool|true} -> {y:Bool|true} => x:{x:Bool|true} -> {y:Bool|x}>p (\x:{x:Bool|true}. true)) false",
            "p",
        ),
    ] {
        assert_eq!(
            lambdah(system, &["run", "--json", "-e", program]).exits(0).json()["result"],
            result,
            "{program}"
        );
    }
    for (system, program) in [("ott/test10st", r"\x. x x"), (FULL, "succ true"), (SUBTYPING, "{a = true}.b")]
    {
        lambdah(system, &["check", "-e", program]).exits(1);
    }
    lambdah("ott/test7a", &["check", "-e", r"\x:Top. x x"]).exits(1);
}

#[test]
#[ignore = "needs the Ott samples"]
fn sound_systems_pass_their_tests_on_samples() {
    for system in ["ott/test10st", "ott/test7a", FULL, SUBTYPING] {
        lambdah(system, &["test"]).exits(0);
    }
}

#[test]
#[ignore = "needs the Ott samples"]
fn the_slips_in_beta_and_lam_are_found_on_samples() {
    for (property, sign) in [("preservation", "triv"), ("annotation-t_abs", "\\\\")] {
        let report = lambdah(GRADY, &["test", "--json", "--property", property]).exits(1).json();
        let found = entries(&report, "properties").find(|it| it["name"] == property).unwrap();
        assert!(found["verdict"] == "failed" && report.to_string().contains(sign), "{found}");
    }
}
