//! Expressions in egg's e-graph, with a record of why each two classes were merged.
//!
//! With explanations on, egg gives every term its own id, within its class. So a record can name the
//! exact instance of an equation that was used, which Coq needs.

use super::proof::{Chain, Link, Reason};
use crate::laws::logic::{Expr, Op, apply, op_of};
use egg::{EGraph, FlatTerm, Id, Language};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Label {
    Op(Op),
    /// A variable of the goal, by its number. No rule can instantiate it.
    Fixed(usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Node {
    pub label: Label,
    pub kids: SmallVec<[Id; 3]>,
}

impl Language for Node {
    type Discriminant = Label;

    fn discriminant(&self) -> Label {
        self.label
    }

    fn matches(&self, other: &Node) -> bool {
        self.label == other.label && self.kids.len() == other.kids.len()
    }

    fn children(&self) -> &[Id] {
        &self.kids
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.kids
    }
}

/// A term for each of some variables. Any other variable is fixed.
pub type Binding = SmallVec<[(Expr, Id); 6]>;

/// One use of an equation.
pub struct Merge {
    pub reason: Reason,
    pub arguments: Vec<Id>,
    pub premises: Vec<[Id; 2]>,
}

pub struct Graph {
    pub egg: EGraph<Node, ()>,
    fixed: Vec<Expr>,
    /// The size of each id's term.
    sizes: Vec<u32>,
    merges: Vec<Merge>,
    /// The terms that were not equal to any other when they were added, until someone takes them.
    pub added: Vec<Id>,
}

pub fn bound(binding: &Binding, variable: &Expr) -> Option<Id> {
    binding.iter().find(|(known, _)| known == variable).map(|found| found.1)
}

impl Graph {
    /// A graph whose terms can mention the `fixed` variables.
    pub fn new(fixed: Vec<Expr>) -> Graph {
        // A shortened explanation of a premise could use the merge that the premise allowed.
        let egg = EGraph::new(()).with_explanations_enabled().without_explanation_length_optimization();
        Graph { egg, fixed, sizes: Vec::new(), merges: Vec::new(), added: Vec::new() }
    }

    pub fn are_equal(&self, [left, right]: [Id; 2]) -> bool {
        self.egg.find(left) == self.egg.find(right)
    }

    pub fn label(&self, expr: &Expr) -> Label {
        let number = || self.fixed.iter().position(|it| it == expr).expect("a variable is bound or fixed");
        op_of(expr).map_or_else(|| Label::Fixed(number()), Label::Op)
    }

    pub fn add(&mut self, expr: &Expr, binding: &Binding) -> Id {
        if let Some(id) = expr.is_meta().then(|| bound(binding, expr)).flatten() {
            return id;
        }
        let kids = expr.kids().iter().map(|kid| self.add(kid, binding)).collect();
        self.add_node(Node { label: self.label(expr), kids })
    }

    pub fn add_node(&mut self, node: Node) -> Id {
        let size = node.kids.iter().fold(1u32, |size, &kid| size.saturating_add(self.size(kid)));
        let id = self.egg.add_uncanonical(node);
        if usize::from(id) == self.sizes.len() {
            self.sizes.push(size);
            self.added.extend((self.egg.find(id) == id).then_some(id));
        }
        id
    }

    /// The class of `expr`, if it is in the graph.
    pub fn lookup(&self, expr: &Expr, binding: &Binding) -> Option<Id> {
        if let Some(id) = expr.is_meta().then(|| bound(binding, expr)).flatten() {
            return Some(self.egg.find(id));
        }
        let kids = expr.kids().iter().map(|kid| self.lookup(kid, binding)).collect::<Option<_>>()?;
        self.egg.lookup(Node { label: self.label(expr), kids })
    }

    pub fn size(&self, id: Id) -> u32 {
        self.sizes[usize::from(id)]
    }

    pub fn ids(&self) -> usize {
        self.sizes.len()
    }

    /// For the number of each class, the id of the smallest term that has been added to it.
    pub fn smallest(&self) -> Vec<Id> {
        let mut best: Vec<Id> = (0..self.ids()).map(Id::from).collect();
        for id in (0..self.ids()).map(Id::from) {
            let class = usize::from(self.egg.find(id));
            if self.size(id) < self.size(best[class]) {
                best[class] = id;
            }
        }
        best
    }

    /// Makes `pair` equal, and says whether that is new.
    pub fn merge(&mut self, pair: [Id; 2], why: Merge) -> bool {
        if self.are_equal(pair) {
            return false;
        }
        self.merges.push(why);
        self.egg.union_trusted(pair[0], pair[1], (self.merges.len() - 1).to_string())
    }

    pub fn build(&self, label: Label, kids: &[Expr]) -> Expr {
        match label {
            Label::Op(op) => apply(op, kids),
            Label::Fixed(number) => self.fixed[number].clone(),
        }
    }

    pub fn expr(&self, id: Id) -> Expr {
        let node = self.egg.id_to_node(id);
        self.build(node.label, &node.kids.iter().map(|&kid| self.expr(kid)).collect::<Vec<_>>())
    }

    /// egg's chain of rewrites between the terms of `pair`, after the chains for its links' premises.
    pub fn chains(&mut self, pair: [Id; 2]) -> Vec<Chain> {
        let mut chains = Vec::new();
        self.add_chain(pair, &mut chains, &mut FxHashMap::default());
        chains
    }

    fn add_chain(
        &mut self,
        pair: [Id; 2],
        chains: &mut Vec<Chain>,
        known: &mut FxHashMap<[Id; 2], usize>,
    ) -> usize {
        if let Some(&number) = known.get(&pair) {
            return number;
        }
        let mut explanation = self.egg.explain_id_equivalence(pair[0], pair[1]);
        let mut steps: Vec<(Expr, Option<usize>)> = Vec::new();
        for flat in explanation.make_flat_explanation() {
            let term = self.flat_expr(flat);
            match steps.iter().position(|(earlier, _)| *earlier == term) {
                Some(detour) => steps.truncate(detour + 1),
                None => steps.push((term, merge_of(flat))),
            }
        }
        let mut links = Vec::new();
        for (term, merge) in steps.drain(1..) {
            let merge = &self.merges[merge.expect("each step after the first has a rule")];
            let arguments = merge.arguments.iter().map(|&id| self.expr(id)).collect();
            let (reason, premises) = (merge.reason.clone(), merge.premises.clone());
            let premises = premises.into_iter().map(|pair| self.add_chain(pair, chains, known)).collect();
            links.push(Link { term, reason, arguments, premises });
        }
        chains.push(Chain { start: steps.remove(0).0, links });
        known.insert(pair, chains.len() - 1);
        chains.len() - 1
    }

    fn flat_expr(&self, flat: &FlatTerm<Node>) -> Expr {
        self.build(flat.node.label, &flat.children.iter().map(|kid| self.flat_expr(kid)).collect::<Vec<_>>())
    }
}

fn merge_of(flat: &FlatTerm<Node>) -> Option<usize> {
    let own = flat.forward_rule.or(flat.backward_rule).and_then(|name| name.as_str().parse().ok());
    own.or_else(|| flat.children.iter().find_map(merge_of))
}
