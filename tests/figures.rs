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

#[test]
fn the_graphs_in_the_folder_are_what_make_figures_draws() {
    for (name, _) in RESULTS {
        for mode in ["classic", "forgetful", "heedful", "eidetic"] {
            let drawn = lambdah(&["graph", &format!("figures/{name}.lh"), "--mode", mode]).exits(0).stdout;
            let kept = std::fs::read_to_string(root().join(format!("figures/{name}.{mode}.dot"))).unwrap();
            assert!(drawn.lines().eq(kept.lines()), "{name}.{mode}.dot is out of date");
        }
    }
}
