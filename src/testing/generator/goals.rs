//! Meeting the goals of one rule: what is known first, then what rules can make, then guesses.

use super::attempt::{Attempt, Room, Terms, build};
use super::recipe::{Backwards, Forwards, Goal};
use super::schedule::{Priorities, Stage};
use crate::engine::Machine;
use crate::table::{Definition, Mode, Pattern, Relation, Slot};
use crate::term::{Head, Term};
use smallvec::SmallVec;

/// How often to guess what the last goals of a rule test.
const GUESSES: usize = 8;
/// How often typing premises go before the others, and from right to left. Then the term decides
/// its type, which is how a variable comes to be used.
const TERM_FIRST: f32 = 0.3;
/// How often a premise that only tests a subject, as `val e` does, waits until the subject is made.
const TEST_LAST: f32 = 0.9;
/// How often a premise that only links others, as `S <: T` does, waits until one of its ends is known.
const LINK_LAST: f32 = 0.7;
/// How often a premise gets no size, to make its subject a variable that the rule then puts to use.
const SMALLEST: f32 = 0.3;
/// The most elements of a set that a `∀` makes.
const ELEMENTS: usize = 3;

pub(super) type Pending<'g> = SmallVec<[&'g Goal; 8]>;

impl<'g> Attempt<'g> {
    /// Meets the goals of a rule whose conclusion has been unified with `conclusion`.
    pub(super) fn meet_all(
        &mut self,
        mut pending: Pending<'g>,
        slots: &[Term],
        conclusion: &[Term],
        room: Room,
    ) -> bool {
        // Equations go before the pools are drawn on, since they may leave nothing to draw.
        let mut at = 0;
        while let Some(&goal) = pending.get(at) {
            if !only_unifies(goal) {
                at += 1;
            } else if !self.derive_goal(pending.remove(at), &mut pending, slots, room) {
                return false;
            }
        }
        conclusion.iter().for_each(|term| self.draw(term, room.size <= 0));
        let term_first = room.size <= 2 && self.has_variables() && self.chance(TERM_FIRST);
        let order =
            Priorities { term_first, test_last: self.chance(TEST_LAST), link_last: self.chance(LINK_LAST) };
        if pending.iter().filter(|goal| self.is_typing(goal)).count() > 1 && self.chance(TERM_FIRST) {
            pending.reverse();
        }
        self.meet(pending, slots, room, order, GUESSES)
    }

    fn has_variables(&self) -> bool {
        self.variables().next().is_some() || !self.shared.is_empty()
    }

    /// The known terms that the `pending` goals substitute.
    fn substituted(&self, pending: &[&Goal], slots: &[Term]) -> Terms {
        let values = pending.iter().flat_map(|goal| match goal {
            Goal::Compute { backwards: Backwards::Abstract { values, .. }, .. } => {
                self.resolve_all(values, slots)
            }
            _ => Terms::new(),
        });
        values.filter(|value| !value.has_unknowns()).collect()
    }

    fn meet(
        &mut self,
        mut pending: Pending<'g>,
        slots: &[Term],
        room: Room,
        order: Priorities,
        guesses: usize,
    ) -> bool {
        let mut size_left = room.size - 1;
        while let Some((stage, at)) = self.next_goal(&pending, slots, order) {
            let met = match stage {
                Stage::Known => self.check(pending.remove(at), slots, room),
                Stage::Derivable => self.derive_goal(pending.remove(at), &mut pending, slots, room),
                // The context comes first, and another goal may compute it.
                Stage::Typing if self.context_maker(pending[at], &pending, slots).is_some() => {
                    let maker =
                        pending.remove(self.context_maker(pending[at], &pending, slots).unwrap_or(at));
                    match self.stage(maker, slots) {
                        Stage::Derivable => self.derive_goal(maker, &mut pending, slots, room),
                        _ => {
                            self.inputs(maker, slots).iter().all(|it| self.fill(it))
                                && self.check(maker, slots, room)
                        }
                    }
                }
                Stage::Typing => {
                    let others = pending.iter().filter(|goal| self.is_typing(goal)).count() as i32 - 1;
                    let size = match size_left {
                        left if left <= 0 || others == 0 => left,
                        _ if self.has_variables() && self.chance(SMALLEST) => 0,
                        left => self.rng.i32(0..=2 * left / (others + 1)),
                    };
                    let (before, shared) = (self.size, self.shared.len());
                    self.shared.extend(self.substituted(&pending, slots));
                    let met =
                        self.derive_goal(pending.remove(at), &mut pending, slots, Room { size, depth: 0 });
                    self.shared.truncate(shared);
                    size_left -= size.clamp(0, self.size - before);
                    met
                }
                Stage::Blind => {
                    // A goal that can be inverted waits for the others, which make its result.
                    let at = pending
                        .iter()
                        .position(|it| !it.is_invertible() && self.stage(it, slots) == Stage::Blind)
                        .unwrap_or(at);
                    let guess = |this: &mut Self| {
                        let inputs = this.inputs(pending[at], slots);
                        inputs.iter().all(|term| this.fill(term))
                            && this.meet(pending.clone(), slots, room, Priorities::default(), 1)
                    };
                    return (0..guesses).any(|_| self.or_undo(guess));
                }
            };
            if !met {
                return false;
            }
        }
        true
    }

    fn resolve_all(&self, patterns: &[Pattern], slots: &[Term]) -> Terms {
        patterns
            .iter()
            .filter_map(|pattern| build(pattern, slots))
            .map(|term| self.unknowns.resolve(&term))
            .collect()
    }

    pub(super) fn contents(&self, wanted: &[Slot], slots: &[Term]) -> Terms {
        wanted.iter().map(|&slot| self.unknowns.resolve(&slots[slot])).collect()
    }

    /// Runs a goal of the stage `Known`.
    fn check(&mut self, goal: &Goal, slots: &[Term], room: Room) -> bool {
        let (generator, source) = (self.generator, self.request.source);
        let run = |this: &Self, it: &Forwards| {
            generator.solve(&it.query, &this.contents(&it.inputs, slots), source, false)?.pop()
        };
        match goal {
            Goal::Judgment(head, arguments) => {
                self.check_judgment(*head, &self.resolve_all(arguments, slots), room)
            }
            Goal::Compute { result, backwards: Backwards::Close { body, names }, .. }
                if self.is_known(&slots[*body]) =>
            {
                let names = self.contents(names, slots);
                let opened =
                    self.unknowns.resolve(&slots[*body]).open(&names.iter().collect::<SmallVec<[_; 2]>>());
                self.unify(result, slots, &opened)
            }
            Goal::Compute { result, backwards: Backwards::Lookup { map, key }, .. } => {
                self.look_up(map, key, result, slots)
            }
            Goal::Compute { result, forwards, backwards } if !self.has_inputs(forwards, slots) => {
                let result = self.resolve_all(std::slice::from_ref(result), slots);
                result.first().is_some_and(|result| self.invert(backwards, result, slots))
            }
            Goal::Compute { result, forwards, .. } => {
                run(self, forwards).is_some_and(|outputs| self.unify(result, slots, &outputs[0]))
            }
            Goal::Member { element, set } => {
                let mut elements = run(self, set).map_or(Vec::new(), |outputs| outputs[0].kids().to_vec());
                self.guesses += 1;
                self.rng.shuffle(&mut elements);
                elements.iter().any(|term| self.or_undo(|this| this.unify(element, slots, term)))
            }
            Goal::Either { test, .. } | Goal::Every { test, .. } | Goal::Test(test) => {
                run(self, test).is_some()
            }
            Goal::Equal(..) => unreachable!("an equation is always derivable"),
        }
    }

    /// Decides a judgment whose inputs are known, and picks one of its answers for the outputs.
    fn check_judgment(&mut self, head: Head, goal: &[Term], room: Room) -> bool {
        let (generator, source) = (self.generator, self.request.source);
        let Some(relation) = generator.suite.calculus.relation(head) else { return false };
        let decided = match generator.backward(head).and_then(|it| it.forwards.as_ref()) {
            Some(query) if goal.iter().any(Term::has_unknowns) => {
                let (inputs, outputs): (Vec<_>, Vec<_>) =
                    (0..goal.len()).partition(|&at| relation.is_input(at));
                generator.solve(query, &self.contents(&inputs, goal), source, true).map(|answers| {
                    let answers: Vec<Term> = answers.iter().map(|it| Term::new(Head::ELLIPSIS, it)).collect();
                    self.guesses += u32::from(answers.len() > 1);
                    self.unify_any(&Term::new(Head::ELLIPSIS, &self.contents(&outputs, goal)), &answers)
                })
            }
            _ => generator.holds(Term::new(head, goal), source),
        };
        // Where the engine's search is endless, a random one may still find a derivation.
        decided.unwrap_or_else(|| {
            self.fuel /= 2;
            relation.definition == Definition::Rules
                && self.derive(head, goal, Room { depth: room.depth + 1, ..room })
        })
    }

    /// Makes `goal` hold. A disjunction adds one of its branches to `pending`.
    fn derive_goal(&mut self, goal: &'g Goal, pending: &mut Pending<'g>, slots: &[Term], room: Room) -> bool {
        let deeper = Room { depth: room.depth + 1, ..room };
        match goal {
            Goal::Equal(left, right) => {
                build(right, slots).is_some_and(|right| self.unify(left, slots, &right))
            }
            Goal::Judgment(head, arguments) => {
                let relation = self.generator.suite.calculus.relation(*head).expect("a goal has a relation");
                if self.is_typing(goal) {
                    self.derive_subject(relation, arguments, slots, room)
                } else if relation.definition == Definition::Rules {
                    self.derive(*head, &self.resolve_all(arguments, slots), deeper)
                } else {
                    self.reduce(&self.resolve_all(arguments, slots), relation.mode_at)
                }
            }
            Goal::Compute { backwards: Backwards::Clauses(head, equation), .. } => {
                self.derive(*head, &self.resolve_all(equation, slots), deeper)
            }
            Goal::Either { branches, .. } => {
                self.guesses += 1;
                pending.extend(&branches[self.rng.usize(..branches.len())]);
                true
            }
            Goal::Every { set, locals, body, .. } => {
                self.derive_set(&slots[*set], locals, body, slots, deeper)
            }
            _ => unreachable!("no other goal is derivable"),
        }
    }

    /// The context comes first: a variable is picked by its type.
    fn derive_subject(
        &mut self,
        relation: &Relation,
        arguments: &[Pattern],
        slots: &[Term],
        room: Room,
    ) -> bool {
        let (goal, subject) = (self.resolve_all(arguments, slots), self.generator.subjects.of(relation.head));
        let mut context = (0..goal.len()).filter(|&at| relation.is_input(at) && Some(at) != subject);
        context.all(|at| self.fill(&goal[at]))
            && self.derive(relation.head, &self.resolve_all(arguments, slots), room)
    }

    /// Meets `from ⟶* to` by taking some steps.
    fn reduce(&mut self, goal: &[Term], mode_at: Option<usize>) -> bool {
        let engine = &self.generator.engine;
        let mode = mode_at.map_or(Some(Mode::FIRST), |at| engine.calculus.mode_of(&goal[at]));
        let from = (0..goal.len()).find(|&at| Some(at) != mode_at);
        let (Some(mode), Some(from)) = (mode, from) else { return false };
        let mut machine = Machine::new(engine, mode, goal[from].clone());
        self.guesses += 1;
        while self.chance(0.6) && machine.step() == Ok(true) {}
        self.unknowns.unify(&goal[goal.len() - 1], &machine.term())
    }

    /// Makes `set` of a few elements, each of which meets `body`.
    fn derive_set(
        &mut self,
        set: &Term,
        locals: &[Slot],
        body: &'g [Goal],
        slots: &[Term],
        room: Room,
    ) -> bool {
        let Some(head) = self.set_head(set) else { return false };
        let mut elements = Vec::new();
        self.guesses += 1;
        for _ in 0..self.rng.usize(..=ELEMENTS) {
            let mut slots = slots.to_vec();
            for &local in locals {
                slots[local] = self.unknowns.fresh(slots[local].symbol(), self.unknowns.sort(&slots[local]));
            }
            // The last condition tends to be the one that ties the element to the rest of the rule.
            let element = &slots[locals[0]];
            let derive = |this: &mut Self| {
                this.meet(body.iter().rev().collect(), &slots, room, Priorities::default(), 1)
            };
            if self.or_undo(|this| derive(this) && this.fill(element)) {
                elements.push(self.unknowns.resolve(element));
            }
        }
        self.unknowns.unify(set, &Term::build(head, elements))
    }

    /// What must be known to run `goal` forwards.
    fn inputs(&self, goal: &Goal, slots: &[Term]) -> Terms {
        match goal {
            Goal::Equal(..) => Terms::new(),
            Goal::Judgment(head, arguments) => {
                let relation = self.generator.suite.calculus.relation(*head);
                let inputs =
                    arguments.iter().enumerate().filter(|(at, _)| relation.is_none_or(|it| it.is_input(*at)));
                inputs.filter_map(|(_, argument)| build(argument, slots)).collect()
            }
            Goal::Compute { forwards, .. }
            | Goal::Member { set: forwards, .. }
            | Goal::Either { test: forwards, .. }
            | Goal::Every { test: forwards, .. }
            | Goal::Test(forwards) => forwards.inputs.iter().map(|&slot| slots[slot].clone()).collect(),
        }
    }
}

/// Whether `goal` is an equation, or a disjunction of equations.
fn only_unifies(goal: &Goal) -> bool {
    match goal {
        Goal::Equal(..) => true,
        Goal::Either { branches, .. } => branches.iter().flatten().all(only_unifies),
        _ => false,
    }
}
