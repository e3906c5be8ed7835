//! Equality saturation for one case of a proof. Its limits count nodes and passes, never time.

use super::equation::Equation;
use super::preorder::Axioms;
use super::proof::{EClass, Link, Work};
use super::rewrite::{Node, Operator, Reading, Rewrite, variable};
use super::scope::{Kind, Scope};
use super::theory::Theory;
use crate::term::{Head, Term};
use egg::{Analysis, DidMerge, EGraph, FlatTerm, Id, PatternAst, RecExpr, Searcher, Subst};
use rustc_hash::FxHashMap;

const MOST_NODES: usize = 1500;
const MOST_MATCHES: usize = 400;
const MOST_ROUNDS: usize = 8;
/// Clauses only simplify, so they get several passes for each pass of the lemmas.
const UNFOLDINGS_A_ROUND: usize = 6;

/// The name of a step that uses a premise of the goal.
const PREMISE: &str = "the premise";

/// Gives each class its kind, which keeps a law about one sort or shape away from the others.
struct Kinds<'a> {
    theory: &'a Theory<'a>,
    scope: &'a Scope,
}

impl Analysis<Node> for Kinds<'_> {
    type Data = Option<Kind>;

    fn make(graph: &mut EGraph<Node, Self>, node: &Node, _: Id) -> Option<Kind> {
        let Kinds { theory, scope } = graph.analysis;
        match node.operator {
            Operator::Fixed(number) => Some(scope.variables[number].1.clone()),
            Operator::Head(number) => {
                let kids: Option<Vec<Kind>> = node.kids.iter().map(|&kid| graph[kid].data.clone()).collect();
                theory.kind(theory.domain.grammar().constructors[number].head, &kids?)
            }
        }
    }

    fn merge(&mut self, ours: &mut Option<Kind>, theirs: Option<Kind>) -> DidMerge {
        egg::merge_option(ours, theirs, |_, _| DidMerge(false, false))
    }
}

pub enum Ending {
    Equal,
    /// A rewrite waits to know whether the first atom implies the second.
    Waits([Term; 2]),
    Apart,
}

pub struct Saturation<'a> {
    graph: EGraph<Node, Kinds<'a>>,
    goal: &'a Equation,
    axioms: Axioms,
    roots: [Id; 2],
    decided: FxHashMap<[usize; 2], Option<bool>>,
    waits: Option<[Term; 2]>,
}

impl<'a> Saturation<'a> {
    /// An e-graph with `goal`, its premises, and the terms of `seeds` for rewrites to start from.
    pub fn new(
        theory: &'a Theory,
        scope: &'a Scope,
        goal: &'a Equation,
        seeds: &[Equation],
        axioms: Axioms,
    ) -> Self {
        let mut graph = EGraph::new(Kinds { theory, scope }).with_explanations_enabled();
        let (fixed, nothing) = (Reading { scope, general: &[] }, Subst::default());
        let roots = goal.sides.each_ref().map(|side| graph.add_instantiation(&fixed.pattern(side), &nothing));
        for [left, right] in &goal.given {
            graph.union_instantiations(&fixed.pattern(left), &fixed.pattern(right), &nothing, PREMISE);
        }
        for seed in seeds.iter().flat_map(|seed| &seed.sides) {
            graph.add_instantiation(&fixed.pattern(seed), &nothing);
        }
        graph.rebuild();
        Saturation { graph, goal, axioms, roots, decided: FxHashMap::default(), waits: None }
    }

    pub fn run(&mut self, lemmas: &[&Rewrite]) -> Ending {
        let unfoldings: Vec<&Rewrite> = self.graph.analysis.theory.unfoldings.iter().collect();
        let mut lemma_waits = None;
        for round in 0..MOST_ROUNDS {
            self.waits = None;
            let unfolded = (0..UNFOLDINGS_A_ROUND).take_while(|_| self.pass(&unfoldings)).count();
            let clause_waits = self.waits.take();
            // A case is split only after the lemmas have had one chance to close it whole.
            let changed = (round == 0 || clause_waits.is_none()) && self.pass(lemmas);
            lemma_waits = self.waits.take().or(lemma_waits);
            match clause_waits {
                _ if self.is_closed() => return Ending::Equal,
                Some(pair) if !changed => return Ending::Waits(pair),
                None if !changed && unfolded < UNFOLDINGS_A_ROUND => break,
                _ => {}
            }
        }
        lemma_waits.map_or(Ending::Apart, Ending::Waits)
    }

    fn is_closed(&self) -> bool {
        self.graph.find(self.roots[0]) == self.graph.find(self.roots[1])
    }

    /// Applies each rewrite wherever it matches now, and says whether that changed anything.
    fn pass(&mut self, rewrites: &[&Rewrite]) -> bool {
        let before = self.graph.total_size();
        if self.is_closed() || before > MOST_NODES {
            return false;
        }
        let search = |rewrite: &&Rewrite| -> Vec<Subst> {
            let found = rewrite.from.search_with_limit(&self.graph, MOST_MATCHES);
            found.into_iter().flat_map(|class| class.substs).collect()
        };
        let matches: Vec<Vec<Subst>> = rewrites.iter().map(search).collect();
        let mut merged = false;
        for (rewrite, found) in rewrites.iter().zip(matches) {
            for subst in found {
                if self.has_kinds(rewrite, &subst) && self.meets_conditions(rewrite, &subst) {
                    merged |= self
                        .graph
                        .union_instantiations(&rewrite.from.ast, &rewrite.to, &subst, rewrite.name)
                        .1;
                }
            }
        }
        self.graph.rebuild();
        merged || self.graph.total_size() > before
    }

    fn has_kinds(&self, rewrite: &Rewrite, subst: &Subst) -> bool {
        let found = |number: usize| self.graph[subst[variable(number)]].data.as_ref();
        rewrite.kinds.iter().enumerate().all(|(number, wanted)| match (wanted, found(number)) {
            (Kind::Shape(_), Some(kind)) if !rewrite.is_local => {
                let first_alike = rewrite.kinds.iter().position(|other| other == wanted);
                kind.is_tree(self.graph.analysis.theory.domain) && first_alike.and_then(found) == Some(kind)
            }
            (_, kind) => kind == Some(wanted),
        })
    }

    fn meets_conditions(&mut self, rewrite: &Rewrite, subst: &Subst) -> bool {
        rewrite.facts.iter().all(|(pair, holds)| self.decide(pair, subst) == Some(*holds))
            && rewrite.given.iter().all(|[left, right]| {
                self.graph.add_instantiation(left, subst) == self.graph.add_instantiation(right, subst)
            })
    }

    /// Whether one atom implies the other in this case. If the case leaves it open, it waits on them.
    fn decide(&mut self, pair: &[PatternAst<Node>; 2], subst: &Subst) -> Option<bool> {
        let mut fixed = |atom| {
            let class = self.graph.add_instantiation(atom, subst);
            self.graph[class].nodes.iter().find_map(|node| match node.operator {
                Operator::Fixed(number) => Some(number),
                Operator::Head(_) => None,
            })
        };
        let numbers = [fixed(&pair[0])?, fixed(&pair[1])?];
        let atoms = numbers.map(|number| self.graph.analysis.scope.variables[number].0.clone());
        let answer =
            *self.decided.entry(numbers).or_insert_with(|| self.axioms.decide(&self.goal.facts, &atoms));
        if answer.is_none() {
            self.waits.get_or_insert(atoms);
        }
        answer
    }

    /// The e-graph as plain data, and egg's chain of rewrites if the sides are equal.
    pub fn into_work(mut self) -> Work {
        let mut classes: Vec<Id> = self.graph.classes().map(|class| class.id).collect();
        classes.sort();
        let number = |id: Id| classes.binary_search(&self.graph.find(id)).expect("every class is listed");
        let node = |node: &Node| {
            let holes = vec![Term::new(Head::ELLIPSIS, &[]); node.kids.len()];
            (self.term(node.operator, &holes), node.kids.iter().map(|&kid| number(kid)).collect())
        };
        let class = |&id: &Id| EClass {
            nodes: self.graph[id].nodes.iter().map(node).collect(),
            is_goal: self.roots.iter().any(|&root| self.graph.find(root) == id),
        };
        let classes = classes.iter().map(class).collect();
        Work { chain: if self.is_closed() { self.chain() } else { Vec::new() }, classes }
    }

    fn chain(&mut self) -> Vec<Link> {
        let fixed = Reading { scope: self.graph.analysis.scope, general: &[] };
        let [left, right] = self
            .goal
            .sides
            .each_ref()
            .map(|side| RecExpr::try_from(fixed.pattern(side)).expect("a goal has no pattern variables"));
        let mut explanation = self.graph.explain_equivalence(&left, &right);
        let link = |flat: &FlatTerm<Node>| Link {
            term: self.flat_term(flat),
            rule: rule_of(flat).unwrap_or_default(),
        };
        explanation.make_flat_explanation().iter().skip(1).map(link).collect()
    }

    fn flat_term(&self, flat: &FlatTerm<Node>) -> Term {
        self.term(
            flat.node.operator,
            &flat.children.iter().map(|kid| self.flat_term(kid)).collect::<Vec<_>>(),
        )
    }

    fn term(&self, operator: Operator, kids: &[Term]) -> Term {
        let Kinds { theory, scope } = self.graph.analysis;
        match operator {
            Operator::Fixed(number) => scope.variables[number].0.clone(),
            Operator::Head(number) => Term::new(theory.domain.grammar().constructors[number].head, kids),
        }
    }
}

fn rule_of(flat: &FlatTerm<Node>) -> Option<String> {
    let own = flat.forward_rule.or(flat.backward_rule);
    own.map(|name| name.to_string()).or_else(|| flat.children.iter().find_map(rule_of))
}
