//! The real paper and Ott's real output, which are other people's work and so are not in this repository.

use super::common::{Copy, lambdah, root};
use super::*;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

fn samples() -> PathBuf {
    std::env::var_os("LAMBDAH_SAMPLES").expect("LAMBDAH_SAMPLES names the folder of samples").into()
}

fn paper() -> PathBuf {
    samples().join("paper/space-efficient-manifest-contracts.tex")
}

fn count(json: &Value, kind: &str, status: &str) -> usize {
    json[kind].as_array().unwrap().iter().filter(|it| it["status"] == status).count()
}

#[test]
#[ignore = "needs the paper"]
fn the_paper_passes_from_an_archive_with_everything_read_on_samples() {
    let folder = tempfile::tempdir().unwrap();
    let (path, files) =
        (folder.path().join("1410.2813"), vec![("main.tex".into(), fs::read_to_string(paper()).unwrap())]);
    fs::write(&path, files::gzip(&files::tar(&files))).unwrap();
    let json = lambdah(&["audit", path.to_str().unwrap(), "--json"]).exits(0).json();
    assert_eq!(["rules", "functions", "grammar"].map(|kind| count(&json, kind, "same")), [62, 10, 13]);
    assert_eq!((json["lemmas"].as_array().unwrap().len(), count(&json, "lemmas", "restatement")), (78, 9));
    assert!(count(&json, "lemmas", "not stated") <= 5 && count(&json, "lemmas", "false") >= 2);
    assert_eq!(json["paper"]["assumed"], serde_json::json!([]));

    // What the tables remember for an audit without the paper is what the paper has.
    let without = lambdah(&["audit", "--json"]).json();
    for figure in without["figures"].as_array().unwrap() {
        let read = json["figures"].as_array().unwrap().iter().find(|it| it["label"] == figure["label"]);
        assert_eq!(read.unwrap()["number"], figure["number"]);
    }
    let examples = json["examples"].as_array().unwrap();
    assert!(examples.iter().all(|it| it["from"] == "paper" || it["from"] == "informal"));
    let copied = Copy::of("lambda-h");
    fs::copy(copied.path().join("transcript.ron"), copied.path().join("examples.ron")).unwrap();
    copied.lambdah(&["audit", paper().to_str().unwrap()]).exits(0);
}

#[test]
#[ignore = "needs the paper"]
fn tables_of_format_1_with_transcribed_examples_pass_on_samples() {
    let copy = Copy::of("lambda-h");
    fs::copy(root().join("tests/data/released/lambda-h/examples.ron"), copy.path().join("examples.ron"))
        .unwrap();
    let copy = copy.edit("calculus.ron", "format: 2", "format: 1").edit("paper.ron", "layout:", "// layout:");
    let table = fs::read_to_string(copy.path().join("paper.ron")).unwrap();
    fs::write(copy.path().join("paper.ron"), format!("{})", &table[..table.find("// layout:").unwrap()]))
        .unwrap();
    copy.lambdah(&["audit", paper().to_str().unwrap()]).exits(0).prints("62 of 62 same");
}

#[test]
#[ignore = "needs the paper and its patches"]
fn every_edit_to_the_paper_fails_and_is_placed_on_samples() {
    let folder = tempfile::tempdir().unwrap();
    let edited = folder.path().join("edited.tex");
    for (patch, complaint) in [
        ("def-changed", "E_Beta: differs (line 539"),
        ("function-deleted", "height: absent (line 5724"),
        ("grammar-coercion", "coercion: differs (line 944"),
        ("inline-rule-added", "E_Extra: missing (line 1049"),
        ("renewcommand-alias", "E_Beta: absent (line 539"),
        ("renewcommand-in-dead-branch", r"(fig:opsem), with \ifdraft false"),
        ("rule-macro-commented", "E_Beta: absent (line 1090"),
        ("rule-not-typeset", "E_Beta: not typeset (line 313"),
        ("side-condition-after-use", "E_Beta: differs (line 1047"),
        ("worked-example", "term 2: not reproduced (line 1248"),
    ] {
        let patch = samples().join(format!("faults/audit-edits/{patch}.patch"));
        let _ = fs::remove_file(&edited);
        common::finish(Command::new("patch").arg("-so").arg(&edited).arg(paper()).arg(patch)).exits(0);
        lambdah(&["audit", "--paper", edited.to_str().unwrap(), "--summary"]).exits(1).prints(complaint);
    }
}

#[test]
#[ignore = "needs Ott's output for others' sources"]
fn fonts_lists_and_values_in_otts_output_are_told_apart_on_samples() {
    for (sample, name, status) in [
        ("fonts", "R_Font", "differs"),
        ("fonts", "R_Red", "differs"),
        ("list-forms", "T_Tuple", "same"),
        ("values", "term", "differs"),
        ("values", "E_PairBeta1", "differs"),
        ("values", "E_IfTrue", "same"),
    ] {
        let folder = samples().join(format!("faults/audit-{sample}"));
        let folder = folder.to_str().unwrap();
        let json =
            lambdah(&["audit", "--json", "--rules", folder, &format!("{folder}/paper.tex")]).exits(1).json();
        assert_eq!(finding(&json, name)["status"], status, "{sample}: {name}");
    }
}
