//! A rule in the form that the engine runs: no ellipses, numbered slots, explicit scoping.

use crate::term::{Head, Term};

/// An index into an instance's slots.
pub type Slot = usize;

#[derive(Clone, PartialEq, Debug)]
pub enum Pattern {
    Ground(Term),
    /// The first occurrence of a metavariable.
    Bind(Slot),
    Use(Slot),
    /// The name of a binder. It matches any name.
    Hint(Slot),
    Node(Head, Vec<Pattern>),
    /// A function, or a builtin operation such as `∪`.
    Call(Head, Vec<Pattern>),
    /// The body of a binder, with values for its variables.
    Open(Box<Pattern>, Vec<Pattern>),
    /// A term, made the body of binders for the names in these slots.
    Close(Box<Pattern>, Vec<Slot>),
    /// The set of `each`, an element or a set, over every solution of `over`.
    Gather {
        set: Head,
        over: Vec<Premise>,
        each: Box<Pattern>,
    },
}

#[derive(Clone, PartialEq, Debug)]
pub enum Premise {
    /// A judgment, `⊆` or `distinct`. An input binds only what the solver must search for.
    Holds(Head, Vec<Pattern>),
    Match {
        pattern: Pattern,
        value: Pattern,
    },
    Member {
        pattern: Pattern,
        set: Pattern,
    },
    /// Fills `name` with a new variable that is written like the binder in `hint`.
    Fresh {
        name: Slot,
        hint: Slot,
        head: Head,
    },
    /// What the premises inside these three bind stays inside.
    Not(Vec<Premise>),
    Or(Vec<Vec<Premise>>),
    Forall(Vec<Premise>, Vec<Premise>),
}

#[derive(Clone, PartialEq, Debug)]
pub enum SlotKind {
    /// A term from inside the binders whose hints are in these slots.
    Value {
        scope: Vec<Slot>,
    },
    Hint,
    Name,
}

#[derive(Clone, Debug)]
pub struct SlotInfo {
    /// The metavariable, which gives the slot its name and sort.
    pub meta: Term,
    pub kind: SlotKind,
    /// Bound inside a quantifier, negation or disjunction, or not written in the rule at all.
    pub local: bool,
}

/// A premise, with the formula that it comes from.
#[derive(Clone, Debug)]
pub struct Condition {
    pub premise: Premise,
    pub written: Term,
}

/// A rule or function clause, or one of those that it is lowered to.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The rule that a use of it is a use of; none for a clause, a query or a generated helper.
    pub rule: Option<usize>,
    /// The rule that it was made for, even if it is only a helper of that rule.
    pub made_for: Option<usize>,
    /// The conclusion as written, less its ellipses.
    pub written: Option<Term>,
    /// One pattern for each child of the conclusion. A function's result comes last.
    pub arguments: Vec<Pattern>,
    pub conditions: Vec<Condition>,
    pub slots: Vec<SlotInfo>,
}

impl Instance {
    /// Whether it reads a metavariable that nothing binds, and that only the solver can find.
    pub fn has_unknowns(&self) -> bool {
        let (mut bound, mut read) = (vec![false; self.slots.len()], Vec::new());
        let mut note = |part: &Pattern| match *part {
            Pattern::Bind(slot) => bound[slot] = true,
            Pattern::Use(slot) => read.push(slot),
            _ => {}
        };
        self.arguments.iter().for_each(|it| it.walk(&mut note));
        self.conditions.iter().for_each(|it| it.premise.walk(&mut note));
        read.into_iter().any(|slot| !bound[slot])
    }

    /// Whether it only goes into a context, which no rule of the tables spells out.
    pub fn is_frame(&self) -> bool {
        self.rule.is_none() && self.made_for.is_some() && self.written.is_some()
    }
}

impl Pattern {
    /// Calls `visit` on this pattern and each one inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Pattern)) {
        visit(self);
        crate::term::deep(|| match self {
            Pattern::Ground(_) | Pattern::Bind(_) | Pattern::Use(_) | Pattern::Hint(_) => {}
            Pattern::Node(_, kids) | Pattern::Call(_, kids) => kids.iter().for_each(|kid| kid.walk(visit)),
            Pattern::Open(body, values) => {
                std::iter::once(&**body).chain(values).for_each(|kid| kid.walk(visit))
            }
            Pattern::Close(body, names) => {
                body.walk(visit);
                names.iter().for_each(|&name| visit(&Pattern::Use(name)));
            }
            Pattern::Gather { over, each, .. } => {
                over.iter().for_each(|premise| premise.walk(visit));
                each.walk(visit);
            }
        });
    }

    /// Whether matching it gives some slot its value.
    pub fn binds(&self) -> bool {
        match self {
            Pattern::Bind(_) => true,
            Pattern::Node(_, kids) => kids.iter().any(Pattern::binds),
            _ => false,
        }
    }
}

impl Premise {
    /// Calls `visit` on every pattern inside this premise.
    pub fn walk(&self, visit: &mut impl FnMut(&Pattern)) {
        match self {
            Premise::Holds(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
            Premise::Match { pattern, value } | Premise::Member { pattern, set: value } => {
                value.walk(visit);
                pattern.walk(visit);
            }
            Premise::Fresh { name, .. } => visit(&Pattern::Bind(*name)),
            Premise::Not(inner) => inner.iter().for_each(|premise| premise.walk(visit)),
            Premise::Or(branches) => branches.iter().flatten().for_each(|premise| premise.walk(visit)),
            Premise::Forall(range, body) => range.iter().chain(body).for_each(|premise| premise.walk(visit)),
        }
    }

    /// The slots that it reads and does not itself bind.
    pub fn inputs(&self) -> Vec<Slot> {
        let (mut bound, mut used) = (Vec::new(), Vec::new());
        self.walk(&mut |pattern| match *pattern {
            Pattern::Bind(slot) => bound.push(slot),
            Pattern::Use(slot) => used.push(slot),
            _ => {}
        });
        used.retain(|slot| !bound.contains(slot));
        used
    }
}
