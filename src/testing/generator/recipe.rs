//! A rule as goals that can be met in any order, since backwards nothing is known in advance.
//!
//! The patterns of a goal only build: each computation is a goal of its own, with a slot for its
//! result. A goal that cannot be run backwards keeps a query, for when its inputs are known.

use crate::syntax::{Builtin, Grammar, Role, SortId};
use crate::table::{
    Calculus, Condition, Definition, Instance, Pattern, Premise, Query, Slot, SlotInfo, SlotKind,
};
use crate::term::{Head, Symbol, Term};
use crate::testing::forms::variable_head;

pub struct Recipe {
    pub rule: Option<usize>,
    pub slots: Vec<SlotInfo>,
    pub arguments: Vec<Pattern>,
    pub binders: Vec<Binder>,
    pub goals: Vec<Goal>,
    /// Where the goals of each written premise end.
    ends: Vec<usize>,
}

/// A binder whose variable the premises see by name.
pub struct Binder {
    pub name: Slot,
    pub hint: Slot,
    pub head: Head,
    /// It is in the conclusion, so guesses in its scope may use its variable.
    pub is_concluded: bool,
}

pub enum Goal {
    Equal(Pattern, Pattern),
    Judgment(Head, Vec<Pattern>),
    /// `result` is what `forwards` gives.
    Compute {
        result: Pattern,
        forwards: Forwards,
        backwards: Backwards,
    },
    /// `element` is in the set that `set` gives.
    Member {
        element: Pattern,
        set: Forwards,
    },
    /// A disjunction, or an `∃` as one with a single branch.
    Either {
        branches: Vec<Vec<Goal>>,
        test: Forwards,
    },
    /// A `∀` over the set in a slot. `locals` are new for each element, which is the first of them.
    Every {
        set: Slot,
        locals: Vec<Slot>,
        body: Vec<Goal>,
        test: Forwards,
    },
    Test(Forwards),
}

/// A query for the engine, on the contents of some slots.
pub struct Forwards {
    pub inputs: Vec<Slot>,
    pub query: Query,
}

/// How to find the inputs of a computation from its result.
pub enum Backwards {
    Guess,
    /// The result is the body of a binder, seen with names for its variables.
    Close {
        body: Slot,
        names: Vec<Slot>,
    },
    /// The result is `inside` as the body of binders for these names.
    Open {
        inside: Pattern,
        names: Vec<Slot>,
    },
    /// The result is the body of a binder with `values` for its variables, which are of these kinds.
    Abstract {
        body: Slot,
        values: Vec<Pattern>,
        variables: Vec<Head>,
    },
    /// The result is the value of `key` in `map`.
    Lookup {
        map: Pattern,
        key: Pattern,
    },
    /// The result is this builtin of the pattern, and determines it.
    Undo(Builtin, Pattern),
    /// By the clauses of a function. The patterns are its arguments and then its result.
    Clauses(Head, Vec<Pattern>),
}

impl Goal {
    /// Whether it can be run backwards once its result is known.
    pub fn is_invertible(&self) -> bool {
        use Backwards::*;
        matches!(
            self,
            Goal::Compute { backwards: Close { .. } | Open { .. } | Abstract { .. } | Undo(..), .. }
        )
    }

    /// The judgment that it asks for, if it does.
    pub fn judgment(&self) -> Option<Head> {
        match self {
            Goal::Judgment(head, _) => Some(*head),
            _ => None,
        }
    }
}

impl Recipe {
    /// `sorts` are those of the instance's arguments.
    pub fn new(calculus: &Calculus, instance: &Instance, sorts: &[SortId]) -> Recipe {
        let mut reverser =
            Reverser { calculus, instance, slots: instance.slots.clone(), binders: Vec::new() };
        let mut goals = Vec::new();
        let arguments = reverser.flatten_all(&instance.arguments, sorts, &mut goals);
        let mut ends = Vec::new();
        for group in instance.conditions.chunk_by(|ours, theirs| ours.written == theirs.written) {
            goals.extend(reverser.goals(group.iter().map(|condition| &condition.premise)));
            ends.push(goals.len());
        }
        Recipe {
            rule: instance.rule,
            slots: reverser.slots,
            arguments,
            binders: reverser.binders,
            goals,
            ends,
        }
    }

    /// How many written premises it has.
    pub fn premises(&self) -> usize {
        self.ends.len()
    }

    pub fn goals_by_premise(&self) -> impl Iterator<Item = &[Goal]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.goals[start..end])
    }
}

/// The widest sort that a call of `function` can have.
pub fn result_sort(grammar: &Grammar, function: Head) -> Option<SortId> {
    let sorts = (0..grammar.sorts.len()).filter(|sort| grammar.constructor(function).sorts >> sort & 1 == 1);
    sorts.max_by_key(|&sort| grammar.sorts[sort].includes.count_ones())
}

/// The sorts of the children of a `head` node, with `fallback` where its notations do not say.
pub fn kid_sorts(grammar: &Grammar, head: Head, len: usize, fallback: SortId) -> Vec<SortId> {
    grammar.signatures(head, len).next().unwrap_or_else(|| vec![fallback; len])
}

/// A query from the children of `head` that are `given` to the others. They have `sorts`.
pub fn judgment_query(
    calculus: &Calculus,
    head: Head,
    sorts: &[SortId],
    given: impl Fn(usize) -> bool,
) -> Query {
    let (inputs, outputs): (Vec<Slot>, Vec<Slot>) = (0..sorts.len()).partition(|&at| given(at));
    let arguments = (0..sorts.len()).map(|at| if given(at) { Pattern::Use(at) } else { Pattern::Bind(at) });
    let premise = Some(Premise::Holds(head, arguments.collect()));
    query(
        calculus,
        sorts.iter().copied().map(temporary).collect(),
        &inputs,
        premise,
        outputs.into_iter().map(Pattern::Use),
    )
}

/// It is to be asked in the first mode. A rule's own mode is an input like any other.
fn query(
    calculus: &Calculus,
    slots: Vec<SlotInfo>,
    inputs: &[Slot],
    premise: Option<Premise>,
    outputs: impl IntoIterator<Item = Pattern>,
) -> Query {
    let mode = Pattern::Ground(calculus.modes[0].index.clone());
    let arguments =
        [mode].into_iter().chain(inputs.iter().copied().map(Pattern::Bind)).chain(outputs).collect();
    let conditions =
        premise.map(|premise| Condition { premise, written: Term::int(0) }).into_iter().collect();
    Query {
        instance: Instance { rule: None, made_for: None, written: None, arguments, conditions, slots },
        inputs: inputs.len(),
    }
}

fn temporary(sort: SortId) -> SlotInfo {
    SlotInfo {
        meta: Term::meta(Symbol::new("_"), sort),
        kind: SlotKind::Value { scope: Vec::new() },
        local: false,
    }
}

fn computes(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Call(..) | Pattern::Open(..) | Pattern::Close(..) | Pattern::Gather { .. })
}

fn only_build(patterns: &[Pattern]) -> bool {
    let mut is_nested = false;
    patterns.iter().for_each(|pattern| pattern.walk(&mut |part| is_nested |= computes(part)));
    !is_nested
}

struct Reverser<'c> {
    calculus: &'c Calculus,
    instance: &'c Instance,
    slots: Vec<SlotInfo>,
    binders: Vec<Binder>,
}

impl Reverser<'_> {
    fn goals<'p>(&mut self, premises: impl IntoIterator<Item = &'p Premise>) -> Vec<Goal> {
        let mut goals = Vec::new();
        for premise in premises {
            let goal = self.goal(premise, &mut goals);
            goals.extend(goal);
        }
        goals
    }

    /// The goal for `premise`. Those for the computations inside it go to `before`.
    fn goal(&mut self, premise: &Premise, before: &mut Vec<Goal>) -> Option<Goal> {
        let program = self.calculus.roles.program;
        Some(match premise {
            &Premise::Fresh { name, hint, head } => {
                let mut is_concluded = false;
                for argument in &self.instance.arguments {
                    argument.walk(&mut |part| is_concluded |= *part == Pattern::Hint(hint));
                }
                self.binders.push(Binder { name, hint, head, is_concluded });
                return None;
            }
            Premise::Holds(head, arguments) if self.calculus.relation(*head).is_some() => {
                let sorts = kid_sorts(&self.calculus.grammar, *head, arguments.len(), program);
                Goal::Judgment(*head, self.flatten_all(arguments, &sorts, before))
            }
            Premise::Match { pattern, value } => match (computes(pattern), computes(value)) {
                (false, false) => {
                    Goal::Equal(self.flatten(pattern, program, before), self.flatten(value, program, before))
                }
                (false, true) => self.compute_into(pattern, value, before),
                (true, false) => self.compute_into(value, pattern, before),
                (true, true) => Goal::Test(self.test(premise)),
            },
            Premise::Member { pattern, set } if !computes(pattern) => {
                Goal::Member { element: self.flatten(pattern, program, before), set: self.value(set) }
            }
            Premise::Or(branches) => Goal::Either {
                branches: branches.iter().map(|branch| self.goals(branch)).collect(),
                test: self.test(premise),
            },
            Premise::Forall(range, body) => self.every(premise, range, body),
            Premise::Holds(..) | Premise::Member { .. } | Premise::Not(_) => Goal::Test(self.test(premise)),
        })
    }

    fn every(&mut self, premise: &Premise, range: &[Premise], body: &[Premise]) -> Goal {
        let test = self.test(premise);
        let [Premise::Member { pattern: Pattern::Bind(_), set: Pattern::Use(set) }] = range else {
            return Goal::Test(test);
        };
        let mut locals = Vec::new();
        premise.walk(&mut |pattern| {
            if let Pattern::Bind(slot) = pattern {
                locals.push(*slot);
            }
        });
        let known = self.slots.len();
        let body = self.goals(body);
        locals.extend(known..self.slots.len());
        Goal::Every { set: *set, locals, body, test }
    }

    fn flatten_all(&mut self, patterns: &[Pattern], sorts: &[SortId], goals: &mut Vec<Goal>) -> Vec<Pattern> {
        patterns.iter().zip(sorts).map(|(pattern, &sort)| self.flatten(pattern, sort, goals)).collect()
    }

    /// `pattern`, which is of `sort`, with a slot for each computation.
    fn flatten(&mut self, pattern: &Pattern, sort: SortId, goals: &mut Vec<Goal>) -> Pattern {
        match pattern {
            Pattern::Node(head, kids) => {
                let sorts = kid_sorts(&self.calculus.grammar, *head, kids.len(), sort);
                Pattern::Node(*head, self.flatten_all(kids, &sorts, goals))
            }
            _ if computes(pattern) => {
                self.slots.push(temporary(sort));
                let result = Pattern::Use(self.slots.len() - 1);
                let goal = self.compute_into(&result, pattern, goals);
                goals.push(goal);
                result
            }
            _ => pattern.clone(),
        }
    }

    fn compute_into(&mut self, result: &Pattern, computation: &Pattern, before: &mut Vec<Goal>) -> Goal {
        let result = self.flatten(result, self.calculus.roles.program, before);
        let backwards = self.backwards(computation, &result).unwrap_or(Backwards::Guess);
        Goal::Compute { result, forwards: self.value(computation), backwards }
    }

    fn backwards(&self, computation: &Pattern, result: &Pattern) -> Option<Backwards> {
        let slot = |pattern: &Pattern| if let Pattern::Use(slot) = pattern { Some(*slot) } else { None };
        match computation {
            Pattern::Open(body, values) => {
                let name = |value| slot(value).filter(|&name| self.slots[name].kind == SlotKind::Name);
                let body = slot(body)?;
                if let Some(names) = values.iter().map(name).collect() {
                    return Some(Backwards::Close { body, names });
                }
                let SlotKind::Value { scope } = &self.slots[body].kind else { return None };
                let variable =
                    |&hint: &Slot| variable_head(&self.calculus.grammar, self.slots[hint].meta.number());
                let variables = scope.iter().map(variable).collect::<Option<_>>()?;
                only_build(values).then(|| Backwards::Abstract { body, values: values.clone(), variables })
            }
            Pattern::Close(inside, names) => only_build(std::slice::from_ref(inside))
                .then(|| Backwards::Open { inside: (**inside).clone(), names: names.clone() }),
            Pattern::Call(head, arguments) => {
                match (self.calculus.grammar.constructor(*head).role, &arguments[..]) {
                    _ if !only_build(arguments) => return None,
                    (Role::Builtin(Builtin::Lookup), [map, key]) => {
                        return Some(Backwards::Lookup { map: map.clone(), key: key.clone() });
                    }
                    (
                        Role::Builtin(
                            builtin @ (Builtin::Bind
                            | Builtin::Unbind
                            | Builtin::Entries
                            | Builtin::MapLiteral),
                        ),
                        [only],
                    ) => {
                        return Some(Backwards::Undo(builtin, only.clone()));
                    }
                    _ => {}
                }
                let has_clauses = self.calculus.relation(*head)?.definition == Definition::Clauses;
                let patterns = arguments.iter().chain([result]).cloned().collect();
                has_clauses.then_some(Backwards::Clauses(*head, patterns))
            }
            _ => None,
        }
    }

    fn test(&self, premise: &Premise) -> Forwards {
        self.forwards(premise.inputs(), Some(premise.clone()), None)
    }

    fn value(&self, pattern: &Pattern) -> Forwards {
        let reads = Premise::Member { pattern: Pattern::Ground(Term::int(0)), set: pattern.clone() };
        self.forwards(reads.inputs(), None, Some(pattern.clone()))
    }

    fn forwards(&self, mut inputs: Vec<Slot>, premise: Option<Premise>, output: Option<Pattern>) -> Forwards {
        inputs.sort_unstable();
        inputs.dedup();
        Forwards {
            query: query(self.calculus, self.instance.slots.clone(), &inputs, premise, output),
            inputs,
        }
    }
}
