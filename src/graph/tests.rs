use super::*;
use crate::limits::Limits;
use crate::source::Text;
use crate::table::{Calculus, Edition, Implication, Tables};

fn coins(limits: Limits) -> Engine {
    let tables = Tables::on_disk(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/coins").as_ref(), &limits);
    Engine::new(Calculus::load(&tables, &Edition::default()).unwrap().into(), Implication::Alpha, limits)
}

/// The graph of seven coins inside so many `brackets`, which has 4⁷ nodes.
fn explore(engine: &Engine, brackets: usize, most_nodes: usize, count: Option<usize>) -> ReductionGraph {
    let coins = (1..7).fold("flip".to_owned(), |rest, _| format!("⟨flip, {rest}⟩"));
    let text = Text::inline("test", &format!("{}{coins}{}", "[".repeat(brackets), "]".repeat(brackets)));
    let start = engine.calculus.parse_program(&text, engine.limits()).unwrap().term;
    let (scope, edition) =
        (Scope { mode: Mode::FIRST, most_nodes, purpose: Purpose::Export }, &Edition::default());
    let threads = count.map(|count| Threads { count, edition });
    let found = ReductionGraph::explore(engine, start, scope, threads.as_ref(), &mut |_| ());
    assert_eq!(matches!(found.terms, Terms::Stored(_)), count > Some(1));
    found
}

#[track_caller]
fn assert_same(ours: &ReductionGraph, theirs: &ReductionGraph) {
    let edges = |found: &ReductionGraph| {
        let label =
            |at: u32| (found.labels[at as usize].rules.clone(), found.labels[at as usize].path.clone());
        Vec::from_iter(found.graph.raw_edges().iter().map(|it| (it.source(), it.target(), label(it.weight))))
    };
    assert_eq!(ours.cutoff.map(|it| it.to_string()), theirs.cutoff.map(|it| it.to_string()));
    assert!(ours.graph.node_weights().eq(theirs.graph.node_weights()) && edges(ours) == edges(theirs));
    for node in ours.graph.node_indices() {
        let [ours, theirs] = [ours, theirs].map(|found| found.parts(node));
        // This shows the names of binders too.
        let [ours, theirs] = [ours, theirs].map(|it| (it.depth(), format!("{:?}", it.focus())));
        assert_eq!(ours, theirs, "{node:?}");
    }
    let last = NodeIndex::new(ours.graph.node_count() - 1);
    assert!(ours.term(last) == theirs.term(last));
}

#[test]
fn any_number_of_threads_finds_the_graph_of_one() {
    let engine = coins(Limits::default());
    for (brackets, most_nodes) in [(0, usize::MAX), (0, 9_999), (600, usize::MAX)] {
        let alone = explore(&engine, brackets, most_nodes, None);
        assert_eq!(alone.graph.node_count(), most_nodes.min(4usize.pow(7)));
        for count in [1, 2, 5] {
            assert_same(&alone, &explore(&engine, brackets, most_nodes, Some(count)));
        }
    }
}

#[test]
fn a_limit_stops_the_threads_at_the_same_node() {
    let engine = coins(Limits { size: 600 * 9_000, ..Limits::default() });
    let alone = explore(&engine, 600, usize::MAX, None);
    assert!(matches!(alone.cutoff, Some(Cutoff::Limit(Limit::Size(_)))));
    assert_same(&alone, &explore(&engine, 600, usize::MAX, Some(3)));
}

#[test]
fn the_memory_limit_counts_what_the_threads_share() {
    let found =
        explore(&coins(Limits { memory_bytes: 6 << 20, ..Limits::default() }), 0, usize::MAX, Some(2));
    assert!(matches!(found.cutoff, Some(Cutoff::Limit(Limit::Memory(_)))));
}
