//! The goals that an attempt starts from: a program, a use of one, or the variables of a property.

use super::attempt::{Attempt, Room, SMALL, Terms, build, pick};
use super::recipe::{Goal, Recipe};
use crate::syntax::SortKind;
use crate::table::{Pattern, Premise, Relation, Start, Typing};
use crate::term::{Symbol, Term};
use crate::testing::forms::variable_head;
use crate::testing::reach::Program;
use crate::testing::suite::Formula;

/// How often the variables of a property come from the grammar alone, so that no rule can hide a case.
const BY_GRAMMAR: f32 = 0.15;
/// How often they draw on the unusual terms of the pools too, with level weights. A lemma about one judgment
/// must meet every rule with every odd term. So must a run-time term, where a source program must go deep.
const BROAD: f32 = 0.5;
/// How often its premises are met from last to first.
const REVERSED: f32 = 0.15;
/// How often a program may use variables that nothing binds, if the table allows that.
const STRAY: f32 = 0.1;
/// No larger program is put to further use, since some uses, such as unfolding, can go on for ever.
const LARGEST_USED: u32 = 1_000;

/// The arguments of the judgment that types a program, with unknowns for that program and its type.
struct TypingGoal {
    arguments: Terms,
    program: Term,
    type_: Term,
}

impl<'g> Attempt<'g> {
    fn typing(&self) -> Option<&'g Typing> {
        self.generator.suite.calculus.roles.typing.as_ref()
    }

    /// A program with a type. It is a redex of some rule if `is_redex`.
    pub fn program(&mut self, is_redex: bool) -> Option<Program> {
        if !self.request.source && self.chance(BROAD) {
            self.add_unusual_terms();
        }
        if self.chance(STRAY) && self.generator.suite.hints.free_variables {
            self.add_stray_variables();
        }
        self.refuel(self.request.size);
        let (typing, goal) = (self.typing()?, self.typing_goal()?);
        if is_redex {
            self.shape_as_redex(&goal.program);
        }
        let room = Room { size: self.request.size, depth: 0 };
        self.derive(typing.judgment, &goal.arguments, room).then(|| self.typed(&goal))?
    }

    /// Puts in scope a variable of each kind that is no program, as a type variable is not.
    fn add_stray_variables(&mut self) {
        let (grammar, roles) = (self.grammar, &self.generator.suite.calculus.roles);
        let subject = roles.start.as_ref().map_or(roles.program, Start::subject_sort);
        for sort in (0..grammar.sorts.len()).filter(|&sort| !grammar.includes(subject, sort)) {
            if let SortKind::Variable(head) = grammar.sorts[sort].kind {
                self.names.push(Term::name(head, self.variable_name(head)));
            }
        }
    }

    /// Gives `program` the shape that a reduction rule needs, most likely a rule that has seldom been used.
    fn shape_as_redex(&mut self, program: &Term) -> Option<()> {
        let calculus = &*self.generator.suite.calculus;
        let steps = [Some(calculus.roles.step).filter(|_| calculus.roles.has_step), calculus.roles.stepping];
        let relations = steps.into_iter().flatten().filter_map(|head| calculus.relation(head));
        let rules: Vec<(&Relation, &Recipe)> = relations
            .flat_map(|it| self.generator.recipes(it.head, false).iter().map(move |recipe| (it, recipe)))
            .collect();
        let rarity =
            |rule: usize| 1.0 / (4.0 + self.request.uses.get(rule).map_or(0.0, |&uses| uses as f32)).sqrt();
        let mut weights: Vec<f32> = rules.iter().map(|(_, recipe)| recipe.rule.map_or(0.0, rarity)).collect();
        let inner = calculus
            .roles
            .start
            .as_ref()
            .and_then(|start| self.unknowns.walk(program).kids().get(start.at).cloned());
        loop {
            let at = pick(&mut self.rng, weights.iter().copied())?;
            let (relation, recipe) = rules[at];
            let slots: Vec<Term> = recipe.slots.iter().map(|slot| self.unknown(slot)).collect();
            let subject = (0..recipe.arguments.len())
                .find(|&at| relation.is_input(at) && Some(at) != relation.mode_at)?;
            let fits = |this: &mut Self, term: &Term| {
                relation.mode_at.is_none_or(|at| this.unify(&recipe.arguments[at], &slots, this.mode()))
                    && this.unify(&recipe.arguments[subject], &slots, term)
            };
            if [program].into_iter().chain(&inner).any(|term| self.or_undo(|this| fits(this, term))) {
                return Some(());
            }
            weights[at] = 0.0;
        }
    }

    /// `program` put to use, as a function is by applying it to a new argument: a rule that takes
    /// its type apart, with `program` for the first premise.
    pub fn use_of(&mut self, program: &Program) -> Option<Program> {
        let (generator, typing) = (self.generator, self.typing()?);
        let first_premise = |recipe: &'g Recipe| {
            let at = recipe.goals.iter().position(|goal| goal.judgment() == Some(typing.judgment))?;
            let Goal::Judgment(_, premise) = &recipe.goals[at] else { return None };
            let takes_apart = matches!(premise[typing.term_at], Pattern::Use(_))
                && matches!(premise[typing.type_at], Pattern::Node(head, _) if head == program.type_.head());
            let is_fit =
                generator.suite.hints.application.map_or(takes_apart, |rule| recipe.rule == Some(rule));
            is_fit.then_some((recipe, at, premise))
        };
        let fitting: Vec<_> = generator
            .recipes(typing.judgment, self.request.source)
            .iter()
            .filter_map(first_premise)
            .collect();
        let (recipe, first, premise) =
            self.rng.choice(fitting).filter(|_| program.term.size() < LARGEST_USED)?;
        let (goal, room) = (self.typing_goal()?, Room { size: self.rng.i32(SMALL), depth: 0 });
        let start = generator.suite.calculus.roles.start.as_ref();
        let subject = start.map_or(&program.term, |start| &program.term.kids()[start.at]);
        self.refuel(room.size);
        let derived = self.by_recipe(recipe, &goal.arguments, false, |this, slots| {
            let rest = recipe.goals.iter().enumerate().filter(|(at, _)| *at != first).map(|(_, goal)| goal);
            this.unify(&premise[typing.type_at], slots, &program.type_)
                && this.unify(&premise[typing.term_at], slots, subject)
                && this.meet_all(rest.collect(), slots, &goal.arguments, room)
        });
        let used = derived.then(|| self.typed(&goal))??;
        self.size += 1;
        self.deposit(typing.judgment, &goal.arguments, typing.term_at, self.size);
        Some(used)
    }

    fn typing_goal(&mut self) -> Option<TypingGoal> {
        let typing = self.typing()?;
        let instance = &typing.check.instance;
        let arguments = instance.conditions.iter().find_map(|condition| match &condition.premise {
            Premise::Holds(head, arguments) if *head == typing.judgment => Some(arguments),
            _ => None,
        })?;
        let slots: Vec<Term> = instance.slots.iter().map(|slot| self.unknown(slot)).collect();
        self.unify(&instance.arguments[0], &slots, self.mode());
        let (program, type_) =
            (build(&instance.arguments[1], &slots)?, build(&instance.arguments[2], &slots)?);
        if let Some(start) = &self.generator.suite.calculus.roles.start
            && (self.request.source || self.rng.bool())
        {
            let subject = self.unknowns.fresh(Symbol::new("_"), start.subject_sort());
            self.unknowns.unify(&program, &start.around(subject));
        }
        let arguments = arguments.iter().map(|argument| build(argument, &slots)).collect::<Option<_>>()?;
        Some(TypingGoal { arguments, program, type_ })
    }

    /// The program of `goal`, which has been derived. What typing ignores of it is guessed.
    fn typed(&mut self, goal: &TypingGoal) -> Option<Program> {
        let is_whole = self.fill(&goal.program);
        let [term, type_] = [&goal.program, &goal.type_].map(|term| self.unknowns.resolve(term));
        is_whole.then_some(Program { term, type_, is_source: self.request.source })
    }

    /// Values for the generated variables of `formula`, beside its `given` inputs. Where the rules
    /// cannot make a premise hold, the rest is guessed, so that the judge can say which one failed.
    pub fn values(&mut self, formula: &'g Formula, given: &[Term]) -> Option<Vec<Term>> {
        self.free = Some(Vec::new());
        if self.chance(BROAD) {
            self.level_weights();
            self.add_unusual_terms();
        }
        let mut goal: Terms = [self.mode()].into_iter().chain(given).cloned().collect();
        for variable in &formula.generated {
            goal.push(match variable_head(self.grammar, variable.sort) {
                Some(head) => self.free_variable(head)?,
                None => self.unknowns.fresh(Symbol::new("_"), variable.sort),
            });
        }
        let mut premises: Vec<&[Goal]> = formula.recipe.goals_by_premise().collect();
        match self.rng.f32() {
            way if way < BY_GRAMMAR => {
                premises.clear();
                self.uses_pools = self.rng.bool();
            }
            way if way < BY_GRAMMAR + REVERSED => premises.reverse(),
            _ => {}
        }
        let room = Room { size: self.request.size + 1, depth: 0 };
        let is_made = self.by_recipe(&formula.recipe, &goal, false, |this, slots| {
            for goals in premises {
                this.refuel(room.size);
                if !this.or_undo(|this| this.meet_all(goals.iter().collect(), slots, &[], room)) {
                    break;
                }
            }
            true
        });
        is_made.then(|| goal[1 + given.len()..].iter().map(|term| self.unknowns.resolve(term)).collect())
    }
}
