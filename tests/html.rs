//! The pages of `graph`, `trace` and `compare`, through the data that they hold.

mod common;

use common::{Copy, Ran, lambdah};
use serde_json::{Value, json};

const EXAMPLE: &str = "figures/running-example.lh";

fn page(arguments: &[&str]) -> Ran {
    lambdah(&[arguments, &["--format", "html"]].concat())
}

/// The data, read as a browser does: up to the first closing tag.
fn data(page: &Ran) -> Value {
    let rest = page.stdout.split_once("type=\"application/json\">").unwrap().1;
    serde_json::from_str(rest.split_once("</script").unwrap().0).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The text in some spans, with the class of each script or stack in front of it.
fn text(spans: &Value) -> String {
    let one = |span: &Value| match (span.as_str(), span[0].as_str()) {
        (Some(text), _) => text.to_owned(),
        (_, Some(class @ ("sup" | "sub" | "above"))) => format!("{class}[{}]", text(&span[1])),
        _ => text(&span[1]),
    };
    list(spans).iter().map(one).collect()
}

/// The text of each atom in `lines`.
fn atoms(data: &Value, lines: &Value) -> Vec<String> {
    let numbers = list(lines).iter().flat_map(|line| &list(line)[1..]);
    numbers.map(|number| text(&data["atoms"][index(number)])).collect()
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

/// For each edge, what it marks as `taken` from the node it comes `from`, or as `put` in the one it goes `to`.
fn marks(data: &Value, end: &str, mark: &str) -> Vec<String> {
    let pane = &data["panes"][0];
    let marked = |edge: &Value| {
        let atoms = atoms(data, &pane["nodes"][index(&edge[end])]["lines"]);
        let runs = list(&edge[mark]).iter().map(|run| atoms[index(&run[0])..index(&run[1])].concat());
        runs.collect::<Vec<_>>().join(" … ")
    };
    list(&pane["edges"]).iter().map(marked).collect()
}

#[test]
fn a_page_refers_to_nothing_outside_itself() {
    for command in ["graph", "trace", "compare"] {
        let text = page(&[command, EXAMPLE]).exits(0).stdout.replace("http://www.w3.org/2000/svg", "");
        for reference in ["http:", "https:", "src=", "href=", "url(", "@import"] {
            assert!(!text.contains(reference), "{command} has {reference}");
        }
    }
}

#[test]
fn each_step_marks_its_redex_and_result_and_states_its_rule() {
    let data = data(&page(&["trace", "-e", "(λx:Int. x + 1) (2 * 3)"]).exits(0));
    let pane = &data["panes"][0];
    assert_eq!(marks(&data, "from", "taken"), ["2 ∗ 3", "(λx:Int. x + 1) 6", "6 + 1"]);
    assert_eq!(marks(&data, "to", "put"), ["6", "6 + 1", "7"]);
    let rule = &data["rules"][index(&pane["edges"][1]["rules"][0])];
    assert_eq!(rule["name"], "E_Beta");
    assert_eq!(
        [&rule["premises"][0], &rule["conclusion"]].map(|lines| atoms(&data, lines).concat()),
        ["valsub[m] esub[2]", "(λx:T. esub[12]) esub[2] ⟶sub[m] esub[12][esub[2]/x]"]
    );
}

#[test]
fn a_part_that_a_step_carries_over_is_not_marked() {
    let first = |program| {
        let data = data(&page(&["trace", "-m", "H", "-e", program]).exits(0));
        [marks(&data, "from", "taken").remove(0), marks(&data, "to", "put").remove(0)]
    };
    assert_eq!(
        first("<Int => Int>^l1 (1 + 2)"),
        ["⟨Int ⇒ Int⟩sup[lsub[1]]", "⟨Int ⇒above[∅] Int⟩sup[lsub[1]]"]
    );
    assert_eq!(first("1 + (if true then 2 + 3 else 4)"), ["if true then … else 4", "2 + 3"]);
}

#[test]
fn a_step_marks_its_redex_in_a_context_and_the_cell_of_the_store_that_it_changes() {
    let data = data(&page(&["trace", "--calculus", "ml", "-e", "let r = ref 0 in (ref 5, r := 7)"]).exits(0));
    assert_eq!(marks(&data, "from", "taken")[2..], ["ref 5", "@lsub[1] := 7 … 0"]);
    assert_eq!(marks(&data, "to", "put")[2..], ["@lsub[2] … , lsub[2] ↦ 5", "() … 7"]);
}

#[test]
fn a_graph_page_has_every_branch_with_marks_that_fit_wrapped_text() {
    let data = data(&page(&["graph", EXAMPLE, "-m", "H", "--width", "30"]).exits(0));
    let pane = &data["panes"][0];
    assert_eq!((list(&pane["nodes"]).len(), list(&pane["edges"]).len()), (14, 14));
    assert_eq!(pane["map"].as_str().unwrap().matches("class=\"node").count(), 14);
    let redexes = marks(&data, "from", "taken");
    assert!(
        ["−1 mod 2", "−1 ≥ 0", "1 = 0"].iter().all(|redex| redexes.contains(&redex.to_string())),
        "{redexes:?}"
    );
    assert_eq!(atoms(&data, &pane["edges"][6]["choice"]).concat(), "chose {x:Int | x ≥ 0}");
}

#[test]
fn every_page_keeps_abbreviations_unless_they_are_expanded() {
    for command in ["graph", "trace", "compare"] {
        let kept = data(&page(&[command, "figures/function-proxy.lh"]).exits(0));
        assert_eq!(atoms(&kept, &kept["legend"]).concat(), "Nat = {x:Int | x ≥ 0}Pos = {x:Int | x > 0}");
        assert!(
            atoms(&kept, &kept["panes"][0]["nodes"][0]["lines"])
                .concat()
                .starts_with("(⟨Nat → Nat ⇒ Int → Pos⟩sup[l]")
        );
        assert!(!page(&[command, "figures/function-proxy.lh", "--expand"]).exits(0).stdout.contains("Nat"));
    }
}

#[test]
fn a_graph_page_has_a_pane_for_each_mode_and_can_be_compact() {
    let data = data(&page(&["graph", EXAMPLE, "--all-modes", "--compact"]).exits(0));
    let steps =
        |pane: &Value| list(&pane["edges"]).iter().map(|edge| index(&edge["steps"])).collect::<Vec<_>>();
    assert_eq!(
        list(&data["panes"]).iter().map(steps).collect::<Vec<_>>(),
        [vec![5], vec![5], vec![5, 5, 4], vec![10]]
    );
    assert_eq!(data["provenance"], "λh, all modes, corrected edition");
}

#[test]
fn a_page_does_not_wait_out_the_time_limit_for_an_endless_run() {
    let ran = page(&["trace", "-e", "fix x:Int. x"]).exits(3).says("4 s of running");
    assert_eq!(list(&data(&ran)["panes"][0]["nodes"]).len(), 1002);
}

#[test]
fn rules_are_stated_as_the_edition_has_them() {
    let errata = |edition| {
        let data = data(&page(&["trace", "-e", "1", "--edition", edition]).exits(0));
        list(&data["rules"]).iter().find(|rule| rule["name"] == "E_CastRaise").unwrap()["errata"].clone()
    };
    assert_eq!([errata("corrected"), errata("printed")], [json!(["cast-raise"]), json!([])]);
}

#[test]
fn compare_has_a_pane_for_each_mode_and_says_which_keep_their_promise() {
    let summaries = |ran: Ran| {
        list(&data(&ran)["panes"])
            .iter()
            .map(|pane| pane["summary"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let corrected = summaries(page(&["compare", EXAMPLE]).exits(0));
    assert_eq!(corrected.len(), 4);
    assert_eq!(corrected[0], "blame after 5 steps in classic mode: ⇑l1");
    assert!(
        corrected[1].starts_with("value after 5 steps in forgetful mode: -1\ndoes not apply"),
        "{corrected:?}"
    );
    assert!(
        summaries(page(&["compare", EXAMPLE, "--without-erratum", "check-none"]).exits(1))[1]
            .contains("BREAKS")
    );
}

#[test]
fn a_stuck_term_says_why() {
    let data = data(&page(&["trace", EXAMPLE, "--edition", "printed"]).exits(1));
    let last = list(&data["panes"][0]["nodes"]).last().unwrap();
    assert!(last["why"].as_str().unwrap().contains("E_CastInner"), "{last}");
}

#[test]
fn a_long_run_keeps_its_first_steps_and_its_result_and_says_so() {
    let program = r"(fix f:Int -> Int. \n:Int. if n = 0 then 7 else f (n - 1)) 10000";
    let data = data(&page(&["trace", "-e", program]).exits(0));
    let (pane, nodes) = (&data["panes"][0], list(&data["panes"][0]["nodes"]));
    assert_eq!((nodes.len(), &nodes[1001]["text"]), (1002, &json!("7")));
    assert_eq!(pane["edges"][1000]["steps"], 49_004);
    assert_eq!(pane["notices"], json!(["This page holds the first 1000 of 50004 steps, and the last term."]));
}

#[test]
fn huge_terms_are_cut_short_and_a_limit_is_named() {
    let doubling = r"(fix f:(Int -> Int) -> Int. \g:Int -> Int. f (\x:Int. g (g x))) (\x:Int. x)";
    let ran = page(&["trace", "-e", doubling, "--max-steps", "44"]).exits(3);
    assert!(ran.stdout.len() < 3 << 20);
    let notices = data(&ran)["panes"][0]["notices"].to_string();
    assert!(notices.contains("cut short") && notices.contains("--max-steps"), "{notices}");
}

#[test]
fn a_users_text_cannot_become_markup() {
    let hostile = r#"</script><!--<b>&\"\\"#;
    let tables = Copy::of("stlc")
        .edit("calculus.ron", "\"STLC\"", "\"</title><b>&\"")
        .edit("reduction.ron", "E_Beta", hostile)
        .edit("syntax.ron", r#"ascii: "\\""#, &format!("ascii: \"{hostile}\""));
    for command in ["graph", "trace"] {
        let ran = tables.lambdah(&[command, "-e", "(λx:int. x) 1", "--ascii", "--format", "html"]).exits(0);
        assert!(!ran.stdout.contains("<b>") && !ran.stdout.contains("<!--"));
        let pane = &data(&ran.prints("<title>&lt;/title&gt;&lt;b&gt;&amp;: "))["panes"][0];
        assert_eq!(pane["nodes"][0]["text"], r#"(</script><!--<b>&"\x:int. x) 1"#);
        assert!(pane["map"].as_str().unwrap().contains(r#">&lt;/script&gt;&lt;!--&lt;b&gt;&amp;"\<"#));
    }
}
