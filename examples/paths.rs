//! Counts the ways through a reduction graph, with petgraph.
//!
//! A heedful cast may run its checks in any order, so the graph forks.

use lambdah::petgraph::algo::{dijkstra, toposort};
use lambdah::petgraph::graph::NodeIndex;
use lambdah::{Calculus, NodeKind};
use std::error::Error;

const PROGRAM: &str = "
    <{x:Int | x mod 2 = 0} => {x:Int | x > 5}>^c
        (<{x:Int | x > 0} => {x:Int | x mod 2 = 0}>^b
            (<Int => {x:Int | x > 0}>^a 8))";

fn main() -> Result<(), Box<dyn Error>> {
    let calculus = Calculus::bundled("lambda-h").load()?.in_mode("heedful")?;
    let explored = calculus.parse(PROGRAM)?.graph(10_000);
    if let Some(cutoff) = explored.cutoff() {
        return Err(cutoff.into());
    }
    let (graph, start) = (explored.to_petgraph(), NodeIndex::new(0));
    println!("{} terms, {} steps", graph.node_count(), graph.edge_count());

    let mut paths = vec![0_u64; graph.node_count()];
    paths[start.index()] = 1;
    for node in toposort(&graph, None).map_err(|_| "the program can loop")? {
        for next in graph.neighbors(node) {
            paths[next.index()] += paths[node.index()];
        }
    }
    let distances = dijkstra(&graph, start, None, |_| 1);
    for node in graph.node_indices().filter(|&node| matches!(graph[node].kind, NodeKind::Final(_))) {
        let (term, paths, shortest) = (&graph[node].term, paths[node.index()], distances[&node]);
        println!("{paths} paths end in {term}, the shortest after {shortest} steps");
    }
    Ok(())
}
