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

/// The text that `edge` marks: the `redex` in the node it comes `from`, or the `result` in the one it goes `to`.
fn marked(pane: &Value, edge: &Value, end: &str, mark: &str) -> String {
    let index = |value: &Value| value.as_u64().unwrap() as usize;
    let text: Vec<u16> = pane["nodes"][index(&edge[end])]["text"].as_str().unwrap().encode_utf16().collect();
    String::from_utf16(&text[index(&edge[mark][0])..index(&edge[mark][1])]).unwrap()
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
    let marks =
        |end, mark| list(&pane["edges"]).iter().map(|edge| marked(pane, edge, end, mark)).collect::<Vec<_>>();
    assert_eq!(marks("from", "redex"), ["2 * 3", "(λx:Int. x + 1) 6", "6 + 1"]);
    assert_eq!(marks("to", "result"), ["6", "6 + 1", "7"]);
    let rule = &data["rules"][pane["edges"][1]["rules"][0].as_u64().unwrap() as usize];
    assert_eq!(
        [&rule["name"], &rule["premises"][0], &rule["conclusion"]],
        ["E_Beta", "val_m e2", "(λx:T. e12) e2 ⟶_m e12[e2/x]"]
    );
}

#[test]
fn a_graph_page_has_every_branch_with_marks_that_fit_wrapped_text() {
    let data = data(&page(&["graph", EXAMPLE, "-m", "H", "--width", "30"]).exits(0));
    let pane = &data["panes"][0];
    assert_eq!((list(&pane["nodes"]).len(), list(&pane["edges"]).len()), (14, 14));
    assert_eq!(pane["map"].as_str().unwrap().matches("class=\"node").count(), 14);
    let redexes: Vec<_> =
        list(&pane["edges"]).iter().map(|edge| marked(pane, edge, "from", "redex")).collect();
    assert!(
        ["-1 mod 2", "-1 ≥ 0", "1 = 0"].iter().all(|redex| redexes.contains(&redex.to_string())),
        "{redexes:?}"
    );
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
    assert_eq!(pane["edges"][1000]["skips"], 49_004);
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
