//! The paper's examples do what their comments say.

mod common;

use common::{lambdah, root};

/// Each program's result in classic, forgetful, heedful and eidetic mode.
const RESULTS: [(&str, [&str; 4]); 7] = [
    ("even-odd", ["false"; 4]),
    ("fact", ["6"; 4]),
    ("flip", ["4"; 4]),
    ("function-proxy", ["l"; 4]),
    ("merge-negative", ["l2"; 4]),
    ("merge-positive", ["l1", "l2", "l2", "l1"]),
    ("running-example", ["l1", "-1", "l3", "l1"]),
];

#[test]
fn every_figure_is_a_well_typed_source_program() {
    let files = std::fs::read_dir(root().join("figures")).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == "lh")).collect();
    assert!(programs.len() >= RESULTS.len());
    for program in programs {
        let checked = lambdah(&["check", program.to_str().unwrap(), "--json"]).exits(0).json();
        assert_eq!(checked["source_program"], true, "{}", program.display());
    }
}

#[test]
fn each_figure_gives_the_results_that_its_comment_states() {
    for (name, expected) in RESULTS {
        let compared = lambdah(&["compare", &format!("figures/{name}.lh"), "--json"]).exits(0).json();
        let results: Vec<_> = compared["runs"].as_array().unwrap().iter().map(|run| &run["result"]).collect();
        assert_eq!(results, expected, "{name}");
    }
}

#[test]
fn eidetic_merges_the_two_examples_into_the_coercions_that_the_paper_derives() {
    lambdah(&["trace", "figures/merge-positive.lh", "--json"])
        .prints("⇒[{x:Int | x ≥ 0}^l2, {x:Int | x > 0}^l1 ↦ {x:Int | x mod 2 = 0}^l1]");
    lambdah(&["trace", "figures/merge-negative.lh", "--json"])
        .prints("⇒[{x:Int | x > 0}^l2 ↦ {x:Int | x ≥ 0}^l1, {x:Int | x mod 2 = 0}^l2]");
}

/// The file of each reduction graph that `make figures` draws, and the flags that it is drawn with.
fn graphs() -> Vec<(String, Vec<&'static str>)> {
    let mut graphs = vec![
        ("running-example.compact.svg".into(), vec!["--mode", "heedful", "--compact"]),
        ("merge-positive.all-modes.svg".into(), vec!["--all-modes", "--compact"]),
    ];
    for mode in ["classic", "forgetful", "heedful", "eidetic"] {
        graphs.extend(
            ["dot", "svg"].map(|format| (format!("running-example.{mode}.{format}"), vec!["--mode", mode])),
        );
    }
    graphs
}

#[test]
fn the_graphs_in_the_folder_are_what_make_figures_draws() {
    for (file, flags) in graphs() {
        let parts: Vec<&str> = file.split('.').collect();
        let drawn = lambdah(
            &[&["graph", &format!("figures/{}.lh", parts[0]), "--format", parts[2]], &flags[..]].concat(),
        );
        let kept = std::fs::read_to_string(root().join("figures").join(&file)).unwrap();
        assert!(drawn.exits(0).stdout.lines().eq(kept.lines()), "{file} is out of date");
    }
}

#[test]
fn the_folder_has_no_picture_that_make_does_not_draw() {
    let makefile = std::fs::read_to_string(root().join("Makefile")).unwrap();
    for entry in std::fs::read_dir(root().join("figures")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let is_drawn = graphs().iter().any(|(drawn, _)| *drawn == file) || makefile.contains(&file);
        assert!(is_drawn || !file.ends_with(".dot") && !file.ends_with(".svg"), "{file}");
    }
}
