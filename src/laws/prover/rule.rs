//! Equations as rules, and where in an e-graph they apply.

use super::egraph::{Binding, Graph, Label, Node, bound};
use super::proof::Reason;
use crate::laws::logic::{Equation, Expr};
use egg::Id;
use rustc_hash::FxHashMap;

pub struct Rule {
    pub reason: Reason,
    pub equation: Equation,
    pub trigger: Trigger,
}

/// What gives a rule's variables their values.
pub enum Trigger {
    /// A match of this side. A premise `t = x` can then give `x` its value.
    Side(usize),
    /// A match of all the premises.
    Premises,
    Given(Vec<Expr>),
}

impl Rule {
    /// The rules that use `equation` in each direction that finds all its variables.
    pub fn both_ways(reason: &Reason, equation: &Equation) -> Vec<Rule> {
        let finds_all = |side: &usize| {
            let (mut found, pattern) = (equation.sides[*side].metas(), &equation.sides[*side]);
            found.extend(equation.premises.iter().map(|[_, value]| value.clone()).filter(Expr::is_meta));
            let is_specific = !pattern.is_meta() && (pattern.has_metas() || equation.variables.is_empty());
            let binders_can_run = equation
                .premises
                .iter()
                .flat_map(|[term, _]| term.metas())
                .all(|it| pattern.metas().contains(&it) || !equation.variables.contains(&it));
            is_specific && binders_can_run && equation.variables.iter().all(|it| found.contains(it))
        };
        let mut triggers: Vec<Trigger> = (0..2).filter(finds_all).map(Trigger::Side).collect();
        let in_premises: Vec<Expr> = equation.premises.iter().flatten().flat_map(Expr::metas).collect();
        if triggers.is_empty()
            && equation.premises.iter().all(|[term, _]| !term.is_meta())
            && equation.variables.iter().all(|it| in_premises.contains(it))
        {
            triggers.push(Trigger::Premises);
        }
        triggers
            .into_iter()
            .map(|trigger| Rule { reason: reason.clone(), equation: equation.clone(), trigger })
            .collect()
    }
}

/// Finds matches in a graph as it is now.
pub struct Matcher<'g> {
    graph: &'g Graph,
    /// The nodes with each label, with their classes, the oldest class first.
    nodes: FxHashMap<Label, Vec<(Id, &'g Node)>>,
    smallest: Vec<Id>,
    /// For one rule.
    most_matches: usize,
    pub work: u64,
}

impl<'g> Matcher<'g> {
    pub fn new(graph: &'g Graph, most_matches: usize) -> Matcher<'g> {
        let mut classes: Vec<_> = graph.egg.classes().collect();
        classes.sort_by_key(|class| class.id);
        let mut nodes = FxHashMap::<Label, Vec<_>>::default();
        for class in classes {
            class.nodes.iter().for_each(|node| nodes.entry(node.label).or_default().push((class.id, node)));
        }
        Matcher { graph, nodes, smallest: graph.smallest(), most_matches, work: graph.ids() as u64 / 4 }
    }

    pub fn matches(&mut self, rule: &Rule) -> Vec<Binding> {
        let Equation { variables, premises, sides } = &rule.equation;
        let pairs: Vec<(&Expr, Option<&Expr>)> = match rule.trigger {
            Trigger::Side(side) => vec![(&sides[side], None)],
            Trigger::Premises => premises.iter().map(|[left, right]| (left, Some(right))).collect(),
            Trigger::Given(_) => Vec::new(),
        };
        let mut found = vec![Binding::new()];
        for (pattern, equal_to) in pairs {
            let (mut next, nodes) = (Vec::new(), self.nodes.get(&self.graph.label(pattern)).cloned());
            for (binding, &(class, node)) in
                found.iter().flat_map(|it| nodes.iter().flatten().map(move |n| (it, n)))
            {
                let mut open: Vec<(&Expr, Id)> = equal_to.map(|other| (other, class)).into_iter().collect();
                open.extend(pattern.kids().iter().zip(node.kids.iter().copied()));
                self.extend(variables, &mut open, &mut binding.clone(), &mut next);
            }
            found = next;
        }
        found
    }

    /// Adds to `found` each extension of `binding` under which each of `open` matches its class.
    fn extend(
        &mut self,
        variables: &[Expr],
        open: &mut Vec<(&Expr, Id)>,
        binding: &mut Binding,
        found: &mut Vec<Binding>,
    ) {
        if found.len() >= self.most_matches {
            return;
        }
        self.work += 1;
        let Some((pattern, class)) = open.pop() else { return found.push(binding.clone()) };
        let graph = self.graph;
        if pattern.is_meta() && variables.contains(pattern) {
            match bound(binding, pattern) {
                Some(earlier) if graph.are_equal([earlier, class]) => {
                    self.extend(variables, open, binding, found)
                }
                Some(_) => {}
                None => {
                    binding.push((pattern.clone(), self.smallest[usize::from(class)]));
                    self.extend(variables, open, binding, found);
                    binding.pop();
                }
            }
        } else {
            let (label, depth) = (graph.label(pattern), open.len());
            for node in graph.egg[class].nodes.iter().filter(|node| node.label == label) {
                open.extend(pattern.kids().iter().zip(node.kids.iter().copied()));
                self.extend(variables, open, binding, found);
                open.truncate(depth);
            }
        }
        open.push((pattern, class));
    }
}
