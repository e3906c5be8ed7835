//! How tightly each production binds. Ott has no such notion, and programs need it: it comes from the
//! shape of the production, the usual rank of its operator, and any `parsing` block.

use crate::ott::elements::{self, Element};
use crate::ott::grammar::{Grammar, JUDGMENT, Production, ProductionId};
use crate::ott::source::Priority;
use crate::ott::tree::Tree;
use crate::syntax::Assoc;

const APPLICATION: u8 = 90;
const POSTFIX: u8 = 100;
const HIGHEST: u8 = 199;
/// The level of what needs no parentheses anywhere.
const CLOSED: u8 = u8::MAX;

/// The usual operators, from the loosest.
const OPERATORS: &[(&str, u8, Assoc)] = &[
    ("; ;; iff <=> <->", 10, Assoc::Right),
    (":= <-", 15, Assoc::Right),
    ("as : ,", 20, Assoc::Left),
    ("-> --> => ==> -o ~> implies → ⇒ ⊸", 30, Assoc::Right),
    ("|| \\/ or | ∨", 40, Assoc::Left),
    ("&& /\\ and & ∧", 45, Assoc::Left),
    ("= == != <> /= < > <= >= ≤ ≥ ≠", 50, Assoc::Left),
    (":: @", 58, Assoc::Right),
    ("+ - ++ (+) ⊕", 60, Assoc::Left),
    ("* / % (*) × ⊗ mod div", 70, Assoc::Left),
];
const OTHER_OPERATOR: (u8, Assoc) = (55, Assoc::Left);

#[derive(Clone, Copy, PartialEq, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields, rename = "Level")]
pub struct Fixity {
    pub level: u8,
    #[serde(default)]
    pub assoc: Assoc,
    /// The level of the last hole, if that differs.
    pub operand: Option<u8>,
}

/// A production that starts or ends with its own sort.
#[derive(Clone, Copy)]
pub struct Operator {
    pub fixity: Fixity,
    pub opens: bool,
    pub closes: bool,
}

impl Operator {
    fn side(&self, assoc: Assoc) -> u8 {
        self.fixity.level.saturating_add(u8::from(self.opens && self.closes && self.fixity.assoc != assoc))
    }

    fn last_operand(&self) -> u8 {
        self.fixity.operand.unwrap_or(self.side(Assoc::Right))
    }
}

pub struct Precedence {
    /// By production.
    pub operators: Vec<Option<Operator>>,
}

impl Precedence {
    pub fn infer(grammar: &Grammar) -> Precedence {
        let mut precedence =
            Precedence { operators: grammar.productions.iter().map(|it| usual(grammar, it)).collect() };
        // A chain of `<=` settles in as many rounds as it is long; a circle never does.
        for _ in 0..grammar.priorities.len().min(40) {
            grammar.priorities.iter().for_each(|&line| precedence.obey(grammar, line));
        }
        precedence.share_with_subrules(grammar);
        precedence
    }

    pub fn set(&mut self, grammar: &Grammar, production: ProductionId, fixity: Fixity) {
        if let Some(operator) = &mut self.operators[production] {
            operator.fixity = fixity;
        }
        self.share_with_subrules(grammar);
    }

    /// Gives each production of a subrule the precedence of the one that it repeats.
    fn share_with_subrules(&mut self, grammar: &Grammar) {
        for (id, ours) in
            grammar.productions.iter().enumerate().filter(|(_, it)| grammar.top(it.sort) != it.sort)
        {
            let fits = |inner, outer| grammar.is_within(inner, outer);
            let mut above = grammar.productions_of(grammar.top(ours.sort));
            if let Some((twin, _)) =
                above.find(|(_, theirs)| elements::alike(&ours.elements, &theirs.elements, &fits))
            {
                self.operators[id] = self.operators[twin];
            }
        }
    }

    fn obey(&mut self, grammar: &Grammar, (first, priority, second): (ProductionId, Priority, ProductionId)) {
        let (Some(mut ours), Some(mut theirs)) = (self.operators[first], self.operators[second]) else {
            return;
        };
        let assoc = match priority {
            Priority::Left => Assoc::Left,
            Priority::Right => Assoc::Right,
            Priority::Neither | Priority::Below => Assoc::None,
        };
        let is_mutual = grammar.priorities.contains(&(second, priority, first));
        match priority {
            Priority::Below if !theirs.opens || ours.fixity.level < theirs.fixity.level || is_mutual => {}
            Priority::Below if ours.opens => theirs.fixity.level = (ours.fixity.level + 1).min(HIGHEST),
            Priority::Below => {
                ours.fixity = Fixity { level: theirs.fixity.level.saturating_sub(1), assoc, operand: None }
            }
            _ if is_mutual && ours.opens && theirs.opens => {
                ours.fixity =
                    Fixity { level: ours.fixity.level.max(theirs.fixity.level), assoc, operand: None };
                theirs.fixity = ours.fixity;
            }
            _ => {}
        }
        (self.operators[first], self.operators[second]) = (Some(ours), Some(theirs));
    }

    /// The loosest operator that could not take the last operand of `tree` from it.
    fn reach(&self, tree: &Tree) -> u8 {
        match (tree, tree.production().and_then(|id| self.operators[id])) {
            (Tree::Node(_, children), Some(operator)) if operator.closes => {
                operator.last_operand().min(children.last().map_or(CLOSED, |last| self.reach(last)))
            }
            _ => CLOSED,
        }
    }

    /// Whether `child` would be read in another way as the element at `position` of `parent`.
    pub fn needs_parentheses(
        &self,
        grammar: &Grammar,
        parent: ProductionId,
        position: usize,
        child: &Tree,
    ) -> bool {
        let (Some(outer), Some(inner)) =
            (self.operators[parent], child.production().and_then(|id| self.operators[id]))
        else {
            return false;
        };
        let level = if inner.opens { inner.fixity.level } else { CLOSED };
        if position == 0 && outer.opens {
            level < outer.side(Assoc::Left) || self.reach(child) <= outer.fixity.level
        } else {
            outer.closes
                && position + 1 == grammar.productions[parent].elements.len()
                && level < outer.last_operand()
        }
    }
}

/// What a reader of papers would take the precedence of `production` to be.
fn usual(grammar: &Grammar, production: &Production) -> Option<Operator> {
    let [first, inner @ .., last] = &production.elements[..] else { return None };
    let is_own = |element: &Element| match element {
        Element::Hole(hole) => grammar.base(hole.sort) == grammar.base(production.sort),
        Element::Terminal(text) => {
            grammar.context(production.sort).is_some_and(|it| it.hole == [text.as_str()])
        }
        Element::List(_) => false,
    };
    let (opens, closes) = (is_own(first), is_own(last));
    if production.sort == JUDGMENT || !opens && !closes {
        return None;
    }
    let is_word = |text: &str| text.starts_with(char::is_alphabetic);
    let operator = production.elements[1..].iter().find_map(Element::terminal);
    let ranked = |text: &str| {
        OPERATORS.iter().find(|it| it.0.split(' ').any(|known| known == text)).map(|it| (it.1, it.2))
    };
    let mut operand = None;
    let (level, assoc) = match (opens, closes, operator) {
        (true, _, None) => (APPLICATION, Assoc::Left),
        (true, true, Some(operator)) => ranked(operator).unwrap_or(OTHER_OPERATOR),
        (true, false, Some(operator))
            if operator.starts_with(['[', '(', '{', '<']) && last.terminal().is_some() =>
        {
            (if production.form.is_meta { POSTFIX } else { APPLICATION }, Assoc::Left)
        }
        (true, false, Some(operator))
            if last.terminal().is_none() && (is_word(operator) || ranked(operator).is_some()) =>
        {
            (ranked(operator).unwrap_or(OTHER_OPERATOR).0, Assoc::Left)
        }
        (true, false, _) => (POSTFIX, Assoc::Left),
        (false, _, Some(operator))
            if first.hole().is_some()
                && inner.len() == 1
                && production.form.annotations.bindings.is_empty() =>
        {
            (ranked(operator).map_or(0, |rank| rank.0), Assoc::None)
        }
        (false, ..) => {
            let is_bracketed = first.terminal().is_some_and(|it| !is_word(it))
                && inner
                    .last()
                    .and_then(Element::terminal)
                    .is_some_and(|it| it.ends_with([']', ')', '}', '>']) && !it.contains(['-', '=']));
            let is_call = inner.iter().all(|it| it.terminal().is_none())
                && production.form.annotations.bindings.is_empty();
            let is_tight = is_bracketed && production.form.annotations.bindings.is_empty() || is_call;
            operand = is_tight.then_some(APPLICATION + 1);
            (if is_tight { APPLICATION } else { 0 }, Assoc::None)
        }
    };
    Some(Operator { fixity: Fixity { level, assoc, operand }, opens, closes })
}
