//! How far down each node goes.

use super::Link;

/// The length of the longest path to each node from node 0, not counting edges that close a cycle.
/// So an edge joins different ranks unless it is a self-loop.
pub fn ranks(nodes: usize, links: &[Link]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); nodes];
    links.iter().for_each(|link| successors[link.from].push(link.to));
    let (mut ranks, mut settled) = (vec![0; nodes], vec![false; nodes]);
    for node in postorder(&successors).into_iter().rev() {
        settled[node] = true;
        for &next in successors[node].iter().filter(|&&next| !settled[next]) {
            ranks[next] = ranks[next].max(ranks[node] + 1);
        }
    }
    ranks
}

/// The nodes as a depth-first search from node 0 finishes them.
fn postorder(successors: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; successors.len()]);
    let mut stack = vec![(0, successors[0].iter())];
    seen[0] = true;
    while let Some((node, rest)) = stack.last_mut() {
        match rest.find(|&&next| !seen[next]) {
            Some(&next) => {
                seen[next] = true;
                stack.push((next, successors[next].iter()));
            }
            None => {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order
}
