//! The pages in headless Chromium, driven by keys, clicks, the wheel and a drag.
#![cfg(unix)]

mod common;
mod programs;

use common::{Copy, Ran, finish, lambdah};
use programs::tower;
use serde_json::{Value, json};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

const EXAMPLE: &str = "figures/running-example.lh";
const DRIVER: &str = include_str!("data/drive-page.js");
const DESK: [u32; 2] = [1200, 800];
const PHONE: [u32; 2] = [360, 640];
/// Without these, Chromium calls home as it starts.
const QUIET: [&str; 7] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
];

fn page(arguments: &[&str]) -> Ran {
    lambdah(&[arguments, &["--format", "html"]].concat()).exits(0)
}

/// What a reader sees of `page` in a window of `size`: at first, and after each of `actions`.
/// data/drive-page.js lists the actions and what is seen.
fn drive(page: Ran, [width, height]: [u32; 2], actions: &[&str]) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    // A frame can be narrower than Chromium lets a window be.
    let setup = json!({"page": page.stdout, "width": width, "height": height, "actions": actions});
    let setup = setup.to_string().replace('<', "\\u003c");
    let harness = folder.path().join("harness.html");
    let text = format!(
        "<!DOCTYPE html><meta charset=\"utf-8\"><body><script type=\"application/json\">{setup}</script><script>{DRIVER}</script>"
    );
    std::fs::write(&harness, text).unwrap();
    let mut chromium = Command::new("chromium");
    chromium.args(QUIET).arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    // Chromium does not start as root with its sandbox on.
    chromium.args((folder.path().metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    let dom = finish(chromium.arg("--dump-dom").arg(&harness)).exits(0).stdout;
    let report = dom
        .rsplit_once("<output>")
        .and_then(|it| it.1.split_once("</output>"))
        .expect("the driver finished")
        .0;
    let sights: Vec<Value> = serde_json::from_str(report).unwrap();
    assert!(sights.iter().all(|sight| sight["errors"] == json!([])), "{sights:?}");
    sights
}

#[test]
#[ignore = "needs Chromium"]
fn keys_and_clicks_walk_through_a_graph() {
    let actions =
        ["node 5", "key 2", "key ArrowRight", "click .next", "key End", "click [data-move=back]", "key Home"];
    let sights = drive(page(&["graph", EXAMPLE, "-m", "H"]), DESK, &actions);
    let nodes: Vec<&Value> = sights.iter().map(|sight| &sight["node"]).collect();
    assert_eq!(nodes, [0, 5, 5, 7, 9, 13, 11, 0]);
    assert_eq!(sights[0]["marked"], "⟨{x:Int | x mod 2 = 0} ⇒ {x:Int | x ≠ 0}⟩l3");
    assert_eq!(sights[0]["superscripts"], json!(["l3", "l2", "l1"]));
    assert_eq!(sights[1]["choices"][1], "2. E_CheckSet chose {x:Int | x ≥ 0}");
    assert_eq!(sights[1]["annotationIsOverArrow"], true);
    assert_eq!([&sights[3]["marked"], &sights[5]["term"]], ["−1 ≥ 0", "⇑l3"]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_map_zooms_pans_and_fits() {
    let actions = ["click .zoom-in", "wheel 300", "drag", "click .fit", "key +", "key 0"];
    let sights = drive(page(&["graph", "-e", &tower(6), "-m", "H"]), DESK, &actions);
    let [first, closer, further, dragged, fitted, keyed, refitted] = &sights[..] else { panic!() };
    let scale = |sight: &Value| sight["nodeWidth"].as_f64().unwrap();
    assert!(scale(closer) > scale(first) && scale(further) < scale(closer) && scale(keyed) > scale(fitted));
    assert!(dragged["nodeLeft"].as_f64() > further["nodeLeft"].as_f64() && dragged["node"] == 0);
    assert_eq!([first, fitted, refitted].map(|sight| &sight["allInSight"]), [false, true, true]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_current_node_and_its_successors_are_always_in_sight() {
    let actions = [&["key +"; 4][..], &["key ArrowRight"; 24], &["node 100", "key End", "key Home"]].concat();
    for size in [DESK, PHONE] {
        let sights = drive(page(&["graph", "-e", &tower(6), "-m", "H"]), size, &actions);
        assert!(sights.iter().any(|sight| sight["choices"].as_array().unwrap().len() == 5));
        assert!(
            sights[5..].iter().chain(&sights[..1]).all(|sight| sight["successorsInSight"] == true),
            "{sights:?}"
        );
    }
}

#[test]
#[ignore = "needs Chromium"]
fn every_page_fits_the_width_of_a_phone() {
    for command in ["graph", "trace", "compare"] {
        let sights = drive(
            page(&[command, "figures/merge-positive.lh", "--expand"]),
            PHONE,
            &["click #all [data-move=forward]"; 6],
        );
        assert!(sights.iter().all(|sight| sight["overflowing"] == json!([])), "{command}: {sights:?}");
        assert_eq!(sights[6]["node"], 6);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_users_text_is_shown_as_text() {
    let markup = "</script><img>";
    let tables = Copy::of("stlc").edit("reduction.ron", "E_Beta", markup).edit(
        "syntax.ron",
        r#"ascii: "\\""#,
        &format!("ascii: \"{markup}\""),
    );
    let sights = drive(
        tables.lambdah(&["graph", "-e", "(λx:int. x) 1", "--ascii", "--format", "html"]).exits(0),
        DESK,
        &[],
    );
    assert_eq!(
        [&sights[0]["term"], &sights[0]["images"]],
        [&json!(format!("({markup}x:int. x) 1")), &json!(0)]
    );
}
