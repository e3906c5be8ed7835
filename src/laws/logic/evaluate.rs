//! The values of expressions under one choice of implication. It is quick, since equal values are one
//! number and every call is remembered, and it only guides: no verdict rests on it.

use super::{Expr, FALSE, Logic, Op, Origin, TRUE, Tree, Type, op_of};
use crate::laws::preorder::Implications;
use crate::term::Term;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most nodes in a value, and the deepest nesting of calls.
const LARGEST: u32 = 250;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);

impl Value {
    /// What a call gives that is undefined, or too large to compute.
    pub const NONE: Value = Value(u32::MAX);
}

type Values = SmallVec<[Value; 3]>;

enum Node {
    Atom(Term),
    Built { constructor: Op, kids: Values, size: u32 },
}

pub struct Evaluator<'l> {
    logic: &'l Logic<'l>,
    implications: Implications,
    nodes: Vec<Node>,
    atoms: FxHashMap<(Type, Term), Value>,
    results: FxHashMap<(Op, Values), Value>,
    depth: u32,
    /// How many operators it has applied.
    pub work: u64,
}

impl<'l> Evaluator<'l> {
    pub fn new(logic: &'l Logic<'l>, implications: Implications) -> Evaluator<'l> {
        let (nodes, atoms, results) = Default::default();
        Evaluator { logic, implications, nodes, atoms, results, depth: 0, work: 0 }
    }

    pub fn atom(&mut self, of: Type, atom: &Term) -> Value {
        *self.atoms.entry((of, atom.clone())).or_insert_with(|| {
            self.nodes.push(Node::Atom(atom.clone()));
            Value(self.nodes.len() as u32 - 1)
        })
    }

    /// Whether the two sides are equal, if both have values.
    pub fn compare(&mut self, [left, right]: &[Expr; 2], valuation: &[(Expr, Value)]) -> Option<bool> {
        let (left, right) = (self.value(left, valuation), self.value(right, valuation));
        (left != Value::NONE && right != Value::NONE).then_some(left == right)
    }

    pub fn value(&mut self, expr: &Expr, valuation: &[(Expr, Value)]) -> Value {
        let Some(op) = op_of(expr) else {
            return valuation
                .iter()
                .find(|(variable, _)| variable == expr)
                .map_or(Value::NONE, |found| found.1);
        };
        let arguments: Values = expr.kids().iter().map(|kid| self.value(kid, valuation)).collect();
        self.apply(op, &arguments)
    }

    pub fn apply(&mut self, op: Op, arguments: &[Value]) -> Value {
        self.work += 1;
        if arguments.contains(&Value::NONE) || self.depth > LARGEST {
            return Value::NONE;
        }
        let key = (op, Values::from_slice(arguments));
        if let Some(&known) = self.results.get(&key) {
            return known;
        }
        self.depth += 1;
        let result = crate::term::deep(|| self.compute(op, arguments));
        self.depth -= 1;
        self.results.insert(key, result);
        result
    }

    fn compute(&mut self, op: Op, arguments: &[Value]) -> Value {
        let (logic, operator) = (self.logic, &self.logic.operators[op]);
        match (&operator.origin, &operator.function) {
            (Origin::Constant(atom), _) => self.atom(operator.result, atom),
            (Origin::Relation(relation), _) => {
                let atoms = arguments.iter().filter_map(|value| match &self.nodes[value.0 as usize] {
                    Node::Atom(atom) => Some(atom),
                    Node::Built { .. } => None,
                });
                let atoms: Vec<&Term> = atoms.collect();
                let holds = relation.holds(logic.domain, &self.implications, operator.arguments[0], &atoms);
                self.apply(if holds { TRUE } else { FALSE }, &[])
            }
            (_, Some(function)) => {
                let mut valuation =
                    function.call.kids().iter().cloned().zip(arguments.iter().copied()).collect();
                match self.case(&function.tree, &mut valuation) {
                    Some(case) => self.value(&function.cases[case].equation.sides[1], &valuation),
                    None => Value::NONE,
                }
            }
            _ if logic.is_constructor(op) => self.build(op, arguments),
            _ => Value::NONE,
        }
    }

    fn build(&mut self, constructor: Op, kids: &[Value]) -> Value {
        let size_of = |kid: &Value| match self.nodes[kid.0 as usize] {
            Node::Atom(_) => 0,
            Node::Built { size, .. } => size,
        };
        let size = 1 + kids.iter().map(size_of).sum::<u32>();
        if size > LARGEST {
            return Value::NONE;
        }
        self.nodes.push(Node::Built { constructor, kids: kids.into(), size });
        Value(self.nodes.len() as u32 - 1)
    }

    /// The case that `tree` leads to, adding the variables on the way to `valuation`.
    fn case(&mut self, mut tree: &Tree, valuation: &mut Vec<(Expr, Value)>) -> Option<usize> {
        loop {
            let (on, arms) = match tree {
                Tree::Switch { on, arms } => (self.value(on, valuation), arms),
                Tree::Case(case) => return Some(*case),
                Tree::Undefined => return None,
            };
            let Node::Built { constructor, kids, .. } = self.nodes.get(on.0 as usize)? else { return None };
            let (pattern, next) = arms.iter().find(|(pattern, _)| op_of(pattern) == Some(*constructor))?;
            valuation.extend(pattern.kids().iter().cloned().zip(kids.iter().copied()));
            tree = next;
        }
    }
}
