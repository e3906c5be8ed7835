//! Equality saturation for one case of a proof. Its limits count nodes and passes, never time.

use super::egraph::{Binding, Graph, Label, Merge, Node, bound};
use super::proof::{Chain, EClass, Ending, Reason};
use super::rule::{Matcher, Rule, Trigger};
use crate::laws::logic::{Equation, Expr, Logic, Op, Origin, Recursion, Tree, op_of};
use crate::term::{Head, Term};
use egg::{Id, Language};
use rustc_hash::FxHashSet;

const MOST_ROUNDS: usize = 8;
/// Clauses only simplify, so they get several passes for each pass of the lemmas.
const PASSES_A_ROUND: usize = 12;
/// No larger term is rewritten, since a proof spells its terms out.
const LARGEST: u32 = 300;

/// Why a split might help, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// A clause waits on a test.
    Test,
    /// A premise says what a call gives, and the call waits on an argument.
    Premise,
    /// A lemma waits on a test.
    Lemma,
    /// A call waits on an argument, and no induction is needed to get past it.
    Argument,
    /// A recursive call waits on the first argument that it looks at.
    Induction,
}

/// A call that has not been unfolded.
#[derive(Clone, Copy)]
struct Waiting {
    call: Id,
    is_from_premise: bool,
}

/// The rules of one case.
pub struct Rules<'r> {
    /// These only simplify: the clauses that hold as written, and what is assumed of relations.
    pub quick: Vec<&'r Rule>,
    pub lemmas: Vec<&'r Rule>,
}

pub struct Saturation<'s> {
    pub logic: &'s Logic<'s>,
    pub graph: Graph,
    pub roots: [Id; 2],
    most_nodes: usize,
    waiting: Vec<Waiting>,
    unfolded: Vec<Id>,
    /// The tests that premises of lemmas have asked about.
    asked: Vec<Id>,
    /// Two equal terms with different constructors.
    clash: Option<[Id; 2]>,
    pub work: u64,
}

impl<'s> Saturation<'s> {
    /// An e-graph with `goal`, whose variables are fixed, and its premises.
    pub fn new(logic: &'s Logic, goal: &Equation, most_nodes: usize) -> Saturation<'s> {
        let (graph, roots) = (Graph::new(goal.variables.clone()), [Id::from(0); 2]);
        let (waiting, unfolded, asked, clash) = Default::default();
        let mut this =
            Saturation { logic, graph, roots, most_nodes, waiting, unfolded, asked, clash, work: 0 };
        for (number, premise) in goal.premises.iter().enumerate() {
            let pair = this.add_both(premise, &Binding::new());
            this.graph
                .merge(pair, Merge { reason: Reason::Premise(number), arguments: vec![], premises: vec![] });
        }
        this.note_calls(true);
        this.roots = this.add_both(&goal.sides, &Binding::new());
        this.graph.egg.rebuild();
        this
    }

    fn add_both(&mut self, pair: &[Expr; 2], binding: &Binding) -> [Id; 2] {
        pair.each_ref().map(|side| self.graph.add(side, binding))
    }

    fn note_calls(&mut self, is_from_premise: bool) {
        for call in std::mem::take(&mut self.graph.added) {
            self.work += 10;
            if matches!(self.graph.egg.id_to_node(call).label, Label::Op(op) if self.logic.function(op).is_some())
            {
                self.waiting.push(Waiting { call, is_from_premise });
            }
        }
    }

    pub fn ending(&self) -> Ending {
        match self.clash {
            _ if self.graph.are_equal(self.roots) => Ending::Equal,
            Some(_) => Ending::Absurd,
            None => Ending::Open,
        }
    }

    fn is_over(&self) -> bool {
        self.ending() != Ending::Open || self.graph.egg.total_size() > self.most_nodes
    }

    /// Rewrites until the case is closed or nothing changes. Once the lemmas have had a chance to close
    /// it whole, it also stops for a split that `is_urgent`.
    pub fn run(&mut self, rules: &Rules, is_urgent: impl Fn(Need, &Expr) -> bool) {
        self.simplify(&rules.quick);
        for _ in 0..MOST_ROUNDS {
            if self.is_over() || !self.pass(&rules.lemmas, false) {
                return;
            }
            self.simplify(&rules.quick);
            if self.is_over() || self.splits().iter().any(|(need, on)| is_urgent(*need, on)) {
                return;
            }
        }
    }

    fn simplify(&mut self, quick: &[&Rule]) {
        for _ in 0..PASSES_A_ROUND {
            if self.is_over() || !(self.pass(quick, true) | self.unfold() | self.decompose()) {
                return;
            }
        }
    }

    /// Applies each rule wherever it matches now, and says whether that changed anything. A rule that
    /// `unfolds` stands in for the cases of the call that it matches.
    fn pass(&mut self, rules: &[&Rule], unfolds: bool) -> bool {
        if rules.is_empty() {
            return false;
        }
        let (before, mut matcher) =
            (self.graph.egg.total_size(), Matcher::new(&self.graph, self.most_nodes / 2));
        let matches: Vec<Vec<Binding>> = rules.iter().map(|rule| matcher.matches(rule)).collect();
        self.work += matcher.work;
        let mut merged = false;
        for (rule, found) in rules.iter().zip(matches) {
            for mut binding in found {
                if let Trigger::Given(values) = &rule.trigger {
                    let ids = values.iter().map(|value| self.graph.add(value, &Binding::new()));
                    binding = rule.equation.variables.iter().cloned().zip(ids).collect();
                }
                if !self.is_over() && self.meets_premises(&rule.equation, &mut binding) {
                    merged |= self.apply(&rule.reason, &rule.equation, &binding, unfolds);
                }
            }
        }
        self.graph.egg.rebuild();
        merged || self.graph.egg.total_size() > before
    }

    fn meets_premises(&mut self, equation: &Equation, binding: &mut Binding) -> bool {
        let mut holds = true;
        for [left, right] in &equation.premises {
            let term = self.graph.add(left, binding);
            if equation.variables.contains(right) && bound(binding, right).is_none() {
                binding.push((right.clone(), term));
            }
            let pair = [term, self.graph.add(right, binding)];
            if !self.graph.are_equal(pair) {
                let is_test = right.kids().is_empty() && !right.is_meta() && self.constructor(term).is_none();
                if is_test && holds && !self.asked.contains(&term) {
                    self.asked.push(term);
                }
                holds = false;
            }
        }
        holds
    }

    /// Uses an instance of `equation` whose premises hold, and says whether that is news.
    fn apply(&mut self, reason: &Reason, equation: &Equation, binding: &Binding, unfolds: bool) -> bool {
        self.work += 5;
        let [left, right] = equation.sides.each_ref().map(|side| self.graph.lookup(side, binding));
        if left.is_some() && left == right && !unfolds
            || binding.iter().any(|it| self.graph.size(it.1) > LARGEST)
        {
            return false;
        }
        let pair = self.add_both(&equation.sides, binding);
        if unfolds && !self.unfolded.contains(&pair[0]) {
            self.unfolded.push(pair[0]);
        }
        let value = |variable| bound(binding, variable).expect("a trigger finds every variable");
        let arguments = equation.variables.iter().map(value).collect();
        let premises = equation.premises.iter().map(|premise| self.add_both(premise, binding)).collect();
        self.graph.merge(pair, Merge { reason: reason.clone(), arguments, premises })
    }

    /// Unfolds each call whose case is known.
    fn unfold(&mut self) -> bool {
        self.note_calls(false);
        let (before, smallest) = (self.graph.egg.total_size(), self.graph.smallest());
        let mut merged = false;
        for waiting in std::mem::take(&mut self.waiting) {
            match self.walk(waiting.call, &smallest) {
                Walk::Case(op, case, binding) => {
                    let equation =
                        &self.logic.function(op).expect("only a call is walked").cases[case].equation;
                    merged |= self.apply(&Reason::Unfolding(op, case), equation, &binding, true);
                }
                Walk::Waits { .. } => self.waiting.push(waiting),
                Walk::Undefined => {}
            }
            self.note_calls(waiting.is_from_premise);
        }
        self.graph.egg.rebuild();
        merged || self.graph.egg.total_size() > before
    }

    /// Follows the tree of the function that `call` calls, as far as constructors are known.
    fn walk(&mut self, call: Id, smallest: &[Id]) -> Walk {
        self.work += 2;
        let node = self.graph.egg.id_to_node(call);
        let Label::Op(op) = node.label else { return Walk::Undefined };
        let Some(function) = self.logic.function(op) else { return Walk::Undefined };
        let mut binding: Binding =
            function.call.kids().iter().cloned().zip(node.kids.iter().copied()).collect();
        let (mut tree, mut is_first) = (&function.tree, true);
        loop {
            let (on, arms) = match tree {
                Tree::Switch { on, arms } => (self.graph.add(on, &binding), arms),
                Tree::Case(case) => return Walk::Case(op, *case, binding),
                Tree::Undefined => return Walk::Undefined,
            };
            let Some(node) = self.constructor(on) else {
                return Walk::Waits {
                    on,
                    needs_induction: is_first && function.recursion != Recursion::None,
                };
            };
            let is_taken = |(pattern, _): &&(Expr, Tree)| op_of(pattern).map(Label::Op) == Some(node.label);
            let (pattern, next) = arms.iter().find(is_taken).expect("there is an arm for each constructor");
            let exact = self.graph.egg.id_to_node(on);
            let least = |&kid: &Id| smallest.get(usize::from(kid)).copied().unwrap_or(kid);
            let kids = if exact.label == node.label {
                exact.kids.clone()
            } else {
                node.kids.iter().map(least).collect()
            };
            binding.extend(pattern.kids().iter().cloned().zip(kids));
            (tree, is_first) = (next, false);
        }
    }

    fn is_constructor(&self, node: &Node) -> bool {
        matches!(node.label, Label::Op(op) if self.logic.is_constructor(op))
    }

    fn constructor(&self, id: Id) -> Option<&Node> {
        self.graph.egg[id].nodes.iter().find(|node| self.is_constructor(node))
    }

    /// Draws the consequences of two constructors in one class.
    fn decompose(&mut self) -> bool {
        let mut pairs = Vec::new();
        for class in self.graph.egg.classes() {
            let mut built = class.nodes.iter().filter(|node| self.is_constructor(node));
            let first = built.next();
            pairs.extend(first.into_iter().zip(built).map(|(first, other)| [first.clone(), other.clone()]));
        }
        pairs.sort();
        let mut merged = false;
        for [one, other] in pairs {
            let equal = [self.graph.add_node(one.clone()), self.graph.add_node(other.clone())];
            if !self.graph.are_equal(equal) {
                continue;
            } else if one.label != other.label {
                self.clash = Some(equal);
                break;
            }
            for (&left, &right) in one.kids.iter().zip(&other.kids) {
                let why = Merge { reason: Reason::Injectivity, arguments: Vec::new(), premises: vec![equal] };
                merged |= self.graph.merge([left, right], why);
            }
        }
        self.graph.egg.rebuild();
        merged
    }

    fn canonical(&self, id: Id) -> Node {
        self.graph.egg.id_to_node(id).clone().map_children(|kid| self.graph.egg.find(kid))
    }

    /// The nodes of the calls that a clause has been applied to.
    pub fn unfolded(&self) -> FxHashSet<Node> {
        self.unfolded.iter().map(|&id| self.canonical(id)).collect()
    }

    /// The terms whose constructors would let something more happen, the most promising first.
    pub fn splits(&mut self) -> Vec<(Need, Expr)> {
        let (unfolded, smallest, mut found) = (self.unfolded(), self.graph.smallest(), Vec::new());
        for Waiting { call, is_from_premise } in self.waiting.clone() {
            if let Walk::Waits { on, needs_induction } = self.walk(call, &smallest)
                && !unfolded.contains(&self.canonical(call))
            {
                let on = self.plainest(on, &smallest);
                let is_unknown = matches!(self.logic.origin(&on), None | Some(Origin::Sought(_)));
                let need = match needs_induction {
                    _ if !self.logic.is_recursive(self.logic.type_of(&on)) => Need::Test,
                    _ if is_from_premise && is_unknown && self.constructor(call).is_some() => Need::Premise,
                    false => Need::Argument,
                    true => Need::Induction,
                };
                found.push((need, on));
            }
        }
        let open = self.asked.iter().filter(|&&test| self.constructor(test).is_none());
        found.extend(open.map(|&test| (Need::Lemma, self.plainest(test, &smallest))));
        found.sort_by_key(|(need, _)| *need);
        found
    }

    fn plainest(&self, id: Id, smallest: &[Id]) -> Expr {
        self.graph.expr(smallest.get(usize::from(self.graph.egg.find(id))).copied().unwrap_or(id))
    }

    pub fn chains(&mut self) -> Vec<Chain> {
        match (self.ending(), self.clash) {
            (Ending::Equal, _) => self.graph.chains(self.roots),
            (_, Some(clash)) => self.graph.chains(clash),
            _ => Vec::new(),
        }
    }

    /// The e-graph as plain data.
    pub fn classes(&self) -> Vec<EClass> {
        let egg = &self.graph.egg;
        let mut classes: Vec<Id> = egg.classes().map(|class| class.id).collect();
        classes.sort();
        let number = |&id: &Id| classes.binary_search(&egg.find(id)).expect("every class is listed");
        let node = |node: &Node| {
            let holes = vec![Term::new(Head::ELLIPSIS, &[]); node.kids.len()];
            (self.graph.build(node.label, &holes), node.kids.iter().map(number).collect())
        };
        let class = |&id: &Id| EClass {
            nodes: egg[id].nodes.iter().map(node).collect(),
            is_goal: self.roots.iter().any(|&root| egg.find(root) == id),
        };
        classes.iter().map(class).collect()
    }
}

enum Walk {
    /// A function, the number of the case, and the values of its variables.
    Case(Op, usize, Binding),
    Waits {
        on: Id,
        needs_induction: bool,
    },
    Undefined,
}
