//! `graph`: what is in a graph, in counts and JSON, and its limits.

mod common;
mod programs;

use common::{Copy, Ran, lambdah};
use programs::tower;
use serde_json::{Value, json};

const ENDLESS: &str = r"(fix f:Int -> Int. \n:Int. f (n + 1)) 0";

fn running_example(flags: &[&str]) -> Ran {
    lambdah(&[&["graph", "figures/running-example.lh"], flags].concat())
}

fn kinds(graph: &Value) -> Vec<&str> {
    graph["nodes"].as_array().unwrap().iter().map(|node| node["kind"].as_str().unwrap()).collect()
}

/// What follows the label of node `id` in `dot`.
fn look(dot: &str, id: usize) -> &str {
    let line = dot.lines().find(|line| line.starts_with(&format!("  {id} ["))).unwrap();
    line.rsplit_once("</TABLE>>").or(line.rsplit_once("\\l\"")).unwrap().1
}

#[test]
fn the_running_example_has_the_papers_graph_in_each_mode() {
    for (mode, nodes, edges, result, kind) in [
        ("classic", 6, 5, "⇑l1", "blame"),
        ("forgetful", 6, 5, "-1", "value"),
        ("heedful", 14, 14, "⇑l3", "blame"),
        ("eidetic", 11, 10, "⇑l1", "blame"),
    ] {
        let counts = running_example(&["-m", mode, "--count", "--json"]).exits(0).json();
        assert_eq!(counts, json!({"nodes": nodes, "edges": edges, "complete": true}));
        let graph = running_example(&["-m", mode, "--json"]).exits(0).json();
        let all = graph["nodes"].as_array().unwrap();
        let ends: Vec<_> = all
            .iter()
            .filter(|node| node["kind"] != "reducible")
            .map(|node| [&node["term"], &node["kind"]])
            .collect();
        assert_eq!(ends, [[result, kind]]);
        assert_eq!((all.len(), graph["edges"].as_array().unwrap().len()), (nodes, edges));
        let dot = running_example(&["-m", mode]).exits(0).stdout;
        assert_eq!((dot.matches(" -> ").count(), dot.matches("[label=").count()), (edges, nodes + edges));
    }
}

#[test]
fn as_printed_the_running_example_is_stuck_in_every_mode() {
    for mode in ["C", "F", "H", "E"] {
        let graph = running_example(&["-m", mode, "--edition", "printed", "--json"]).exits(0).json();
        assert!(kinds(&graph).iter().all(|kind| ["reducible", "stuck"].contains(kind)), "{graph}");
        assert!(kinds(&graph).contains(&"stuck"));
    }
}

#[test]
fn edges_carry_their_rules_outermost_first() {
    let graph = running_example(&["--json"]).json();
    assert_eq!(graph["edges"][1], json!({"from": 1, "to": 2, "rules": ["E_CastInner", "E_Coerce"]}));
    running_example(&[]).prints(r#"1 -> 2 [label="  E_CastInner/E_Coerce\l"]"#);
}

#[test]
fn terms_that_differ_only_in_bound_names_are_one_node() {
    let program = r"(\x:Int. x x) (\y:Int. y y)";
    lambdah(&["graph", "-e", program, "--unchecked", "--count"]).exits(0).prints("1 node, 1 edge\n");
}

#[test]
fn each_kind_of_node_looks_different_without_colour() {
    let dots = [
        running_example(&["-m", "F"]),
        running_example(&["-m", "C"]),
        running_example(&["--edition", "printed"]),
        running_example(&["--max-nodes", "2"]),
    ];
    let looks = [(0, 0), (0, 1), (0, 5), (1, 5), (2, 1), (3, 1)].map(|(dot, id)| look(&dots[dot].stdout, id));
    let outline = |look: &str| {
        look.split(", ").filter(|it| !it.contains("color") && !it.contains("class")).collect::<String>()
    };
    assert_eq!(looks.map(outline).iter().collect::<std::collections::BTreeSet<_>>().len(), looks.len());
}

#[test]
fn at_the_node_limit_the_graph_is_written_with_its_frontier_marked() {
    let cut = |format| {
        running_example(&["-m", "H", "--max-nodes", "7", "--format", format]).exits(3).says("--max-nodes")
    };
    let graph = cut("json").json();
    assert_eq!(graph["complete"], false);
    assert_eq!(kinds(&graph)[4..], ["reducible", "frontier", "frontier"]);
    assert!(cut("dot").prints("Incomplete").prints("dashed\"]").stdout.ends_with("}\n"));
    cut("svg").prints("Incomplete").prints("node frontier");
    running_example(&["-m", "H", "--max-nodes", "14", "--count"]).exits(0).prints("14 nodes, 14 edges\n");
    running_example(&["--max-nodes", "0"]).exits(2);
}

#[test]
fn the_step_limit_ends_an_endless_graph() {
    lambdah(&["graph", "-e", ENDLESS, "--max-steps", "20", "--count"])
        .exits(3)
        .prints("21 nodes, 20 edges, incomplete")
        .says("--max-steps");
}

#[test]
fn the_format_follows_the_extension_unless_it_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str, flags: &[&str]| {
        let path = folder.path().join(name);
        assert_eq!(running_example(&[&["-o", path.to_str().unwrap()], flags].concat()).exits(0).stdout, "");
        std::fs::read_to_string(path).unwrap()
    };
    for (name, start) in [
        ("a.dot", "digraph"),
        ("a.txt", "digraph"),
        ("a.json", "{\"nodes\""),
        ("a b.SVG", "<?xml"),
        ("a.html", "<!DOCTYPE"),
    ] {
        assert!(written(name, &[]).starts_with(start), "{name}");
    }
    assert!(written("a.svg", &["--format", "dot"]).starts_with("digraph"));
    assert!(written("a.json", &["--count"]).starts_with("{\"nodes\":11"));
    running_example(&["--count", "-o", folder.path().join("b.svg").to_str().unwrap()])
        .exits(2)
        .says("--count");
}

#[test]
fn labels_are_wrapped_to_the_width_and_lose_nothing() {
    let whole =
        running_example(&["--json", "--ascii"]).json()["nodes"][0]["term"].as_str().unwrap().replace(' ', "");
    for (flags, width) in [(&[][..], 64), (&["--width", "32"], 32)] {
        let dot = running_example(&[flags, &["--ascii"]].concat()).stdout;
        let label = dot.split_once("  0 [label=\"").unwrap().1.split_once('"').unwrap().0;
        assert!(label.split("\\l").all(|line| line.chars().count() <= width), "{label}");
        assert_eq!(label.replace("\\l", "").replace(' ', ""), whole);
    }
}

#[test]
fn svg_draws_every_node_and_edge_of_forks_cycles_loops_and_long_chains() {
    let drawn = |ran: Ran| {
        (ran.stdout.matches("<g class=\"node").count(), ran.stdout.matches("<g class=\"edge").count())
    };
    let svg = |flags: &[&str]| lambdah(&[&["graph", "--format", "svg"], flags].concat());
    assert_eq!(drawn(svg(&["figures/running-example.lh", "-m", "H"]).exits(0)), (14, 14));
    assert_eq!(drawn(svg(&["-e", r"(fix f:Int -> Int. \n:Int. f n) 0"]).exits(0)), (2, 2));
    assert_eq!(drawn(svg(&["-e", "fix x:Int. x"]).exits(0)), (1, 1));
    assert_eq!(drawn(svg(&["-e", "1"]).exits(0)), (1, 0));
    assert_eq!(drawn(svg(&["-e", ENDLESS, "--max-nodes", "12000"]).exits(3)), (12_000, 11_999));
}

#[test]
fn svg_refuses_a_graph_past_its_stated_size() {
    let refused =
        lambdah(&["graph", "-e", ENDLESS, "--format", "svg"]).exits(3).says("more than 10000 nodes");
    assert_eq!(refused.says("--max-nodes").stdout, "");
}

#[test]
fn a_calculus_without_modes_has_graphs_and_names_its_own_errors() {
    let graph = lambdah(&["graph", "--calculus", "stlc", "-e", "+ 1 (hd nil)", "--json"]).exits(0).json();
    assert_eq!(kinds(&graph), ["reducible", "reducible", "error"]);
}

#[test]
fn an_ill_typed_program_has_a_graph_only_when_unchecked() {
    assert_eq!(lambdah(&["graph", "-e", "1 2"]).exits(1).stdout, "");
    assert_eq!(kinds(&lambdah(&["graph", "-e", "1 2", "--unchecked", "--json"]).exits(0).json()), ["stuck"]);
}

#[test]
fn the_graph_of_a_growing_context_takes_linear_memory() {
    let program = include_str!("../benches/workloads/countdown.lh").replace("100000", "5000");
    let flags = ["graph", "-m", "classic", "-e", &program, "--count", "--max-memory", "64"];
    lambdah(&flags).exits(0).prints("80014 nodes, 80013 edges");
}

#[test]
fn a_graph_of_large_terms_has_the_steps_of_the_trace() {
    let program = include_str!("../benches/workloads/countdown.lh").replace("100000", "30");
    let [graph, trace] =
        ["graph", "trace"].map(|it| lambdah(&[it, "-m", "C", "-e", &program, "--json"]).exits(0).json());
    let steps = trace["trace"].as_array().unwrap();
    assert_eq!(graph["edges"].as_array().unwrap().len(), steps.len());
    for (at, step) in steps.iter().enumerate() {
        assert_eq!(
            (&graph["edges"][at]["rules"], &graph["nodes"][at + 1]["term"]),
            (&step["rules"], &step["term"])
        );
    }
    lambdah(&["graph", "-m", "C", "-e", &program]).exits(0).prints("(30 more)");
}

#[test]
fn exporting_endless_recursion_stops_at_the_size_limit() {
    let endless = "(fix f:Int -> Int. \\n:Int. 1 + f n) 0";
    lambdah(&["graph", "-e", endless, "--max-size", "100000"]).exits(3).says("--max-size").prints("frontier");
}

/// The source, target and count of steps of each edge.
fn runs(graph: &Value) -> Vec<[u64; 3]> {
    let edges = graph["edges"].as_array().unwrap().iter();
    edges.map(|edge| ["from", "to", "steps"].map(|field| edge[field].as_u64().unwrap_or(1))).collect()
}

#[test]
fn a_compact_graph_keeps_the_start_forks_joins_and_ends() {
    let heedful = running_example(&["-m", "H", "--compact", "--json"]).exits(0).json();
    assert_eq!(
        (kinds(&heedful), runs(&heedful)),
        (vec!["reducible", "reducible", "blame"], vec![[0, 1, 5], [1, 2, 5], [1, 2, 4]])
    );
    running_example(&["-m", "H", "--compact", "--count"]).exits(0).prints("3 nodes, 3 edges");
    running_example(&["--compact"]).exits(0).prints(r#"0 -> 1 [label="  10 steps\l""#);

    let [whole, compact] = [&[][..], &["--compact"]]
        .map(|flags| lambdah(&[&["graph", "-m", "H", "-e", &tower(5), "--json"], flags].concat()).json());
    let degree = |node: u64, end: usize| runs(&whole).iter().filter(|run| run[end] == node).count();
    let terms = |graph: &Value| {
        graph["nodes"].as_array().unwrap().iter().map(|node| node["term"].clone()).collect::<Vec<_>>()
    };
    let kept: Vec<Value> = (0..)
        .zip(terms(&whole))
        .filter(|(node, _)| [0, 1].map(|end| degree(*node, end)) != [1, 1])
        .map(|it| it.1)
        .collect();
    assert_eq!(terms(&compact), kept);
    assert_eq!(runs(&compact).iter().map(|run| run[2]).sum::<u64>(), runs(&whole).len() as u64);
}

#[test]
fn a_compact_graph_keeps_a_cycle_and_a_frontier() {
    let compact = |program, flags: &[&str]| {
        lambdah(&[&["graph", "-e", program, "--compact", "--json"], flags].concat())
    };
    assert_eq!(runs(&compact(r"(fix f:Int -> Int. \n:Int. f n) 0", &[]).exits(0).json()), [[0, 0, 2]]);
    assert_eq!(
        runs(&compact(r"(fix f:Int -> Int. \n:Int. f n) (0 + 0)", &[]).exits(0).json()),
        [[0, 1, 2], [1, 1, 2]]
    );
    let cut = compact(ENDLESS, &["--max-nodes", "50"]).exits(3).json();
    assert_eq!((kinds(&cut), runs(&cut)), (vec!["reducible", "frontier"], vec![[0, 1, 49]]));
}

#[test]
fn a_run_too_long_to_draw_can_be_drawn_compact() {
    let program = r"(fix f:Int -> Int. \n:Int. if n = 0 then 7 else f (n - 1)) 2500";
    lambdah(&["graph", "-e", program, "--format", "svg"]).exits(3).says("--compact");
    let drawn =
        lambdah(&["graph", "-e", program, "--format", "svg", "--compact"]).exits(0).prints("12504 steps");
    assert_eq!(drawn.stderr, "");
}

#[test]
fn all_modes_share_their_start_and_nothing_else() {
    let graph = running_example(&["--all-modes", "--json"]).exits(0).json();
    let (nodes, edges) = (graph["nodes"].as_array().unwrap(), graph["edges"].as_array().unwrap());
    assert_eq!((nodes.len(), edges.len()), (1 + 5 + 5 + 13 + 10, 5 + 5 + 14 + 10));
    let ends: Vec<_> =
        nodes.iter().filter(|it| it["kind"] != "reducible").map(|it| [&it["mode"], &it["term"]]).collect();
    assert_eq!(ends, [["classic", "⇑l1"], ["forgetful", "-1"], ["heedful", "⇑l3"], ["eidetic", "⇑l1"]]);
    for (edge, [from, to, _]) in edges.iter().zip(runs(&graph)) {
        assert!(
            nodes[to as usize]["mode"] == edge["mode"]
                && (from == 0 || nodes[from as usize]["mode"] == edge["mode"])
        );
    }
    running_example(&["--all-modes", "--ascii"])
        .prints(r#"[label="  heedful\l  E_TypeSet\l"]"#)
        .prints("all modes");
    running_example(&["--all-modes", "-m", "H"]).exits(2);
    lambdah(&["graph", "--calculus", "stlc", "-e", "+ 1 2", "--all-modes", "--count"])
        .exits(0)
        .prints("2 nodes, 1 edge");
}

#[test]
fn a_mode_in_which_the_start_has_no_step_is_named_in_the_caption() {
    let tables = Copy::of("lambda-h")
        .edit("heedful.ron", "⟨T1 ⇒[•] T2⟩^l e ⟶_H", "⟨T1 ⇒[•] T2⟩^l (⇑l) ⟶_H")
        .edit("heedful.ron", "⇒[∅] T2⟩^l e", "⇒[∅] T2⟩^l (⇑l)");
    tables
        .lambdah(&["graph", "-e", "<Int => Int>^l 1", "--all-modes"])
        .exits(0)
        .prints("In heedful mode the start has no step: stuck");
}

#[test]
fn a_graph_past_what_graphviz_can_draw_gets_one_warning() {
    let cut = |flags: &[&str]| {
        lambdah(&[&["graph", "-e", ENDLESS, "--max-nodes", "9000"], flags].concat()).exits(3).stderr
    };
    let warned = cut(&[]);
    assert!(warned.matches("Graphviz").count() == 1 && warned.contains("--compact"), "{warned}");
    for flags in [["--json"], ["--count"], ["--compact"]] {
        assert!(!cut(&flags).contains("Graphviz"));
    }
}

#[test]
fn writing_stops_at_the_time_limit_and_leaves_a_whole_graph_with_a_frontier() {
    // The terms share their parts, so the graph is quick to find. Its text would take gigabytes.
    let doubled = (0..11).fold("x".to_owned(), |body, _| format!("{body} + ({body})"));
    let program = format!(
        r"(\g:Int -> Int. (fix f:Int -> Int. \n:Int. if n = 9000 then g 0 else f (n + 1)) 0) (\x:Int. {doubled})"
    );
    let flags =
        ["graph", "-e", &program, "--unchecked", "--json", "--max-seconds", "1", "--max-size", "4000000000"];
    let graph = lambdah(&flags).exits(3).says("--max-seconds").json();
    let count = kinds(&graph).len();
    assert!(count < 45_000 && graph["complete"] == false);
    assert_eq!((kinds(&graph)[count - 1], runs(&graph).len()), ("frontier", count - 1));
}

#[test]
fn the_export_is_the_same_for_any_number_of_threads() {
    let export =
        |jobs| lambdah(&["graph", "--format", "json", "-m", "H", "-j", jobs, "-e", &tower(11)]).exits(0);
    let (alone, together) = (export("1"), export("4"));
    assert_eq!(kinds(&alone.json()).len(), 15_385);
    assert!(alone.stdout == together.stdout);
}
