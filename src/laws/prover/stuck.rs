//! What an e-graph that did not close has to offer for conjectures.

use super::egraph::{Label, Node};
use super::saturate::Saturation;
use crate::laws::domain::distinct;
use crate::laws::logic::{Equation, Expr};
use egg::Id;
use rustc_hash::FxHashMap;

const MOST_CLASSES: usize = 40;
const MOST_TERMS: usize = 6;
const LARGEST: u32 = 24;

pub struct Stuck {
    pub goal: Equation,
    /// Some small terms from each class that the goal's sides reach, the smallest first.
    pub classes: Vec<Vec<Expr>>,
}

impl Saturation<'_> {
    pub fn stuck(&self, goal: &Equation) -> Stuck {
        let (egg, unfolded) = (&self.graph.egg, self.unfolded());
        // A lemma about a call that unfolds would be about what it unfolds to.
        let nodes = |class: Id| egg[class].nodes.iter().filter(|node| !unfolded.contains(node));
        let mut classes = distinct(self.roots.map(|root| egg.find(root)));
        let mut next = 0;
        while let Some(&class) = classes.get(next) {
            next += 1;
            for &kid in nodes(class).flat_map(|node| &node.kids) {
                classes.extend((!classes.contains(&kid) && classes.len() < MOST_CLASSES).then_some(kid));
            }
        }
        let mut terms = FxHashMap::<Id, Vec<Expr>>::default();
        for _ in 0..3 {
            for &class in classes.iter().rev() {
                let mut found: Vec<Expr> =
                    nodes(class).flat_map(|node| self.variants(node, &terms)).collect();
                found.sort_by_key(Expr::size);
                let found = distinct(found.into_iter().filter(|it| it.size() <= LARGEST));
                terms.insert(class, found.into_iter().take(MOST_TERMS).collect());
            }
        }
        let classes = classes.iter().filter_map(|class| terms.remove(class)).filter(|it| !it.is_empty());
        Stuck { goal: goal.clone(), classes: classes.collect() }
    }

    /// `node` over the smallest `terms` of its children, and over another term for one of them.
    fn variants(&self, node: &Node, terms: &FxHashMap<Id, Vec<Expr>>) -> Vec<Expr> {
        let first = |kid: &Id| terms.get(kid)?.first().cloned();
        let Some(kids) = node.kids.iter().map(first).collect::<Option<Vec<Expr>>>() else {
            return Vec::new();
        };
        let mut found = vec![self.graph.build(node.label, &kids)];
        for (at, kid) in node.kids.iter().enumerate().filter(|_| matches!(node.label, Label::Op(_))) {
            for other in terms[kid].iter().skip(1).take(2) {
                found.push(found[0].map_kids(|index, kid| if index == at { other } else { kid }.clone()));
            }
        }
        found
    }
}
