//! Meeting the goals of one rule: what is known first, then what rules can make, then guesses.

use super::plan::{Backwards, Forwards, Goal};
use super::search::{Derivation, Room, Terms, build};
use crate::engine::Machine;
use crate::table::{Definition, Pattern, Slot};
use crate::term::{Head, Term};
use smallvec::SmallVec;

/// How often to guess what the last goals of a rule test.
const GUESSES: usize = 8;
/// How often typing premises go before the others, and from right to left. Then the term decides
/// its type, which is how a variable comes to be used.
const TERM_FIRST: f32 = 0.3;
/// The most elements of a set that a `∀` makes.
const ELEMENTS: usize = 3;

pub(super) type Pending<'g> = SmallVec<[&'g Goal; 8]>;

/// How soon a goal should be met.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Enough is known to run it forwards.
    Known,
    /// Rules or clauses can make it hold.
    Derivable,
    /// The same, and it makes a term.
    Typing,
    /// Its inputs must be guessed.
    Blind,
}

impl<'g> Derivation<'g> {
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
        let term_first = room.size <= 2 && !self.names.is_empty() && self.chance(TERM_FIRST);
        if pending.iter().filter(|goal| self.is_typing(goal)).count() > 1 && self.chance(TERM_FIRST) {
            pending.reverse();
        }
        self.meet(pending, slots, room, term_first, GUESSES)
    }

    fn is_typing(&self, goal: &Goal) -> bool {
        goal.judgment() == Some(self.generator.typing().judgment)
    }

    fn meet(
        &mut self,
        mut pending: Pending<'g>,
        slots: &[Term],
        room: Room,
        term_first: bool,
        guesses: usize,
    ) -> bool {
        let mut size_left = room.size - 1;
        while let Some((stage, at)) = self.next_goal(&pending, slots, term_first) {
            let met = match stage {
                Stage::Known => self.check(pending.remove(at), slots),
                Stage::Derivable => self.derive_goal(pending.remove(at), &mut pending, slots, room),
                Stage::Typing => {
                    let others = pending.iter().filter(|goal| self.is_typing(goal)).count() as i32 - 1;
                    let size = match size_left {
                        left if left <= 0 || others == 0 => left,
                        left => self.rng.i32(0..=2 * left / (others + 1)),
                    };
                    size_left -= size.max(0);
                    self.derive_goal(pending.remove(at), &mut pending, slots, Room { size, depth: 0 })
                }
                Stage::Blind => {
                    // A goal that closes a body waits for the others, which make the body.
                    let at = pending.iter().position(|goal| !closes(goal)).unwrap_or(at);
                    let guess = |this: &mut Self| {
                        let inputs = inputs(pending[at], slots);
                        inputs.iter().all(|term| this.fill(term))
                            && this.meet(pending.clone(), slots, room, false, 1)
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

    fn next_goal(&self, pending: &[&Goal], slots: &[Term], term_first: bool) -> Option<(Stage, usize)> {
        let mut best: Option<(Stage, usize)> = None;
        for (at, goal) in pending.iter().enumerate() {
            let stage = self.stage(goal, slots);
            let overtakes = |earlier: Stage| match (stage, earlier) {
                (Stage::Typing, Stage::Derivable) => term_first,
                (Stage::Derivable, Stage::Typing) => !term_first,
                _ => stage < earlier,
            };
            if stage == Stage::Known {
                return Some((stage, at));
            } else if best.is_none_or(|(earlier, _)| overtakes(earlier)) {
                best = Some((stage, at));
            }
        }
        best
    }

    fn stage(&self, goal: &Goal, slots: &[Term]) -> Stage {
        let has_inputs =
            |forwards: &Forwards| forwards.inputs.iter().all(|&slot| self.is_known(&slots[slot]));
        match goal {
            Goal::Equal(..) => Stage::Derivable,
            Goal::Judgment(head, arguments) => self.judgment_stage(*head, arguments, slots),
            Goal::Compute { forwards, .. }
            | Goal::Member { set: forwards, .. }
            | Goal::Either { test: forwards, .. }
            | Goal::Every { test: forwards, .. }
            | Goal::Test(forwards)
                if has_inputs(forwards) =>
            {
                Stage::Known
            }
            Goal::Compute { backwards: Backwards::Close { .. }, result, .. }
                if self.builds_known(result, slots) =>
            {
                Stage::Known
            }
            Goal::Compute { backwards: Backwards::Clauses(..), .. } | Goal::Either { .. } => Stage::Derivable,
            Goal::Every { set, .. } if !self.is_known(&slots[*set]) => Stage::Derivable,
            _ => Stage::Blind,
        }
    }

    fn judgment_stage(&self, head: Head, arguments: &[Pattern], slots: &[Term]) -> Stage {
        let calculus = &self.generator.suite.calculus;
        let unknown = arguments.iter().position(|argument| !self.builds_known(argument, slots));
        match (unknown, calculus.relation(head).map(|relation| relation.definition)) {
            (None, _) => Stage::Known,
            _ if head == self.generator.typing().judgment => Stage::Typing,
            (_, Some(Definition::Rules)) => Stage::Derivable,
            (Some(at), Some(Definition::Closure(base)))
                if base == calculus.roles.step && at + 1 == arguments.len() =>
            {
                Stage::Derivable
            }
            _ => Stage::Blind,
        }
    }

    pub(super) fn is_known(&self, term: &Term) -> bool {
        let term = self.unknowns.walk(term);
        !term.has_unknowns()
            || term.head() != Head::UNKNOWN && term.kids().iter().all(|kid| self.is_known(kid))
    }

    fn builds_known(&self, pattern: &Pattern, slots: &[Term]) -> bool {
        match pattern {
            Pattern::Bind(slot) | Pattern::Use(slot) => self.is_known(&slots[*slot]),
            Pattern::Node(_, kids) => kids.iter().all(|kid| self.builds_known(kid, slots)),
            _ => true,
        }
    }

    fn resolve_all(&self, patterns: &[Pattern], slots: &[Term]) -> Terms {
        patterns
            .iter()
            .filter_map(|pattern| build(pattern, slots))
            .map(|term| self.unknowns.resolve(&term))
            .collect()
    }

    fn contents(&self, wanted: &[Slot], slots: &[Term]) -> Terms {
        wanted.iter().map(|&slot| self.unknowns.resolve(&slots[slot])).collect()
    }

    /// Runs a goal of the stage `Known`.
    fn check(&mut self, goal: &Goal, slots: &[Term]) -> bool {
        let (generator, source) = (self.generator, self.request.source);
        let run =
            |this: &Self, it: &Forwards| generator.ask(&it.query, &this.contents(&it.inputs, slots), source);
        match goal {
            Goal::Judgment(head, arguments) => {
                generator.holds(Term::new(*head, &self.resolve_all(arguments, slots)), source)
            }
            Goal::Compute { result, backwards: Backwards::Close { body, names }, .. } => {
                self.open_or_close(result, &slots[*body], &self.contents(names, slots), slots)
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

    fn open_or_close(&mut self, opened: &Pattern, body: &Term, names: &[Term], slots: &[Term]) -> bool {
        let names: SmallVec<[&Term; 2]> = names.iter().collect();
        if self.is_known(body) {
            return self.unify(opened, slots, &self.unknowns.resolve(body).open(&names));
        }
        let closed = build(opened, slots).map(|term| self.unknowns.resolve(&term).close(&names));
        closed.is_some_and(|closed| self.unknowns.unify(body, &closed))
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
                    self.derive_typing(arguments, slots, room)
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
    fn derive_typing(&mut self, arguments: &[Pattern], slots: &[Term], room: Room) -> bool {
        let typing = self.generator.typing();
        let goal = self.resolve_all(arguments, slots);
        let mut context = (0..goal.len()).filter(|&at| at != typing.term_at && at != typing.type_at);
        context.all(|at| self.fill(&goal[at]))
            && self.derive(typing.judgment, &self.resolve_all(arguments, slots), room)
    }

    /// Meets `from ⟶* to` by taking some steps.
    fn reduce(&mut self, goal: &[Term], mode_at: Option<usize>) -> bool {
        let engine = &self.generator.engine;
        let mode = mode_at.map_or(Some(0), |at| engine.calculus.mode_of(&goal[at]));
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
            let derive = |this: &mut Self| this.meet(body.iter().rev().collect(), &slots, room, false, 1);
            if self.or_undo(|this| derive(this) && this.fill(element)) {
                elements.push(self.unknowns.resolve(element));
            }
        }
        self.unknowns.unify(set, &Term::build(head, elements))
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

fn closes(goal: &Goal) -> bool {
    matches!(goal, Goal::Compute { backwards: Backwards::Close { .. }, .. })
}

/// What must be known to run `goal` forwards.
fn inputs(goal: &Goal, slots: &[Term]) -> Terms {
    match goal {
        Goal::Equal(..) => Terms::new(),
        Goal::Judgment(_, arguments) => {
            arguments.iter().filter_map(|argument| build(argument, slots)).collect()
        }
        Goal::Compute { forwards, .. }
        | Goal::Member { set: forwards, .. }
        | Goal::Either { test: forwards, .. }
        | Goal::Every { test: forwards, .. }
        | Goal::Test(forwards) => forwards.inputs.iter().map(|&slot| slots[slot].clone()).collect(),
    }
}
