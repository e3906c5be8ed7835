//! From expressions back to terms, so that they print in the calculus's notation.

use super::{AND, Equation, Expr, Families, Logic, NOT, Op, Origin, Relation, op_of, truth};
use crate::syntax::{Builtin, Item, Role, Style};
use crate::term::{Head, Symbol, Term};

impl Logic<'_> {
    /// What to call a function or relation.
    pub fn name_of(&self, op: Op) -> String {
        let (calculus, grammar) = (&self.domain.calculus, self.domain.grammar());
        let operator = &self.operators[op];
        match &operator.origin {
            Origin::Function(head) | Origin::Sought(head) => match grammar.constructor(*head).role {
                Role::Function(function) => calculus.functions[function].name.clone(),
                _ => "function".into(),
            },
            Origin::Defined(of, Families::One) => format!("{}_defined", self.name_of(*of)),
            Origin::Defined(of, Families::Any) => format!("{}_defined_exactly", self.name_of(*of)),
            Origin::Is(constant) => format!("is_{}", self.name_of(*constant)),
            Origin::Equal | Origin::Relation(Relation::Equal) => "equal".into(),
            Origin::Relation(Relation::Implies) => "implies".into(),
            Origin::Relation(Relation::Alike) => {
                let same = self.domain.atoms_of(operator.arguments[0]).into_iter().flat_map(|it| &it.same);
                same.fold("same".into(), |name, &sort| format!("{name} {}", grammar.sorts[sort].name))
                    .replace(' ', "_")
            }
            Origin::Relation(Relation::Fits(_)) => "fits".into(),
            Origin::Shape => "shape".into(),
            Origin::ShapeOf(_) => if operator.arguments.is_empty() { "leaf" } else { "branch" }.into(),
            Origin::Truth(value) => value.to_string(),
            Origin::Connective(NOT) => "negb".into(),
            Origin::Connective(AND) => "andb".into(),
            Origin::Connective(_) => "orb".into(),
            Origin::Injection => "of".into(),
            Origin::Constant(value) => grammar.show(value),
            Origin::Form(head) => {
                let word = |item: &Item| match *item {
                    Item::Terminal(terminal) => Some(grammar.terminals[terminal].as_str()),
                    _ => None,
                };
                grammar.items(*head).iter().filter_map(word).collect::<Vec<_>>().join(" ")
            }
        }
    }

    /// `expr` as a term. What the calculus has no notation for is a name that spells it in `style`.
    pub fn term(&self, expr: &Expr, style: Style) -> Term {
        let (domain, grammar) = (self.domain, self.domain.grammar());
        let spelled = |text: &str| Term::atom(Head::ALIAS, Symbol::new(text));
        let Some(op) = op_of(expr) else {
            return if expr.number() == self.shape_type() {
                spelled(&expr.symbol().text())
            } else {
                expr.clone()
            };
        };
        let kids: Vec<Term> = expr.kids().iter().map(|kid| self.term(kid, style)).collect();
        match &self.operators[op].origin {
            Origin::Form(head) | Origin::Function(head) | Origin::Sought(head) => Term::new(*head, &kids),
            Origin::Injection => kids[0].clone(),
            Origin::Constant(value) => value.clone(),
            Origin::Relation(Relation::Implies) => {
                Term::new(domain.implies.expect("it is declared").0, &kids)
            }
            Origin::Connective(NOT) => domain.formula(Builtin::Not, &kids),
            Origin::Connective(AND) => domain.formula(Builtin::And, &kids),
            Origin::Connective(_) => domain.formula(Builtin::Or, &kids),
            _ if kids.is_empty() => spelled(&self.name_of(op)),
            origin => {
                let pattern =
                    if let Origin::Relation(Relation::Fits(pattern)) = origin { Some(pattern) } else { None };
                let shown: Vec<String> =
                    kids.iter().chain(pattern).map(|kid| grammar.print(kid, style)).collect();
                spelled(&format!("{}({})", self.name_of(op), shown.join(", ")))
            }
        }
    }

    /// The formula that says that `sides` are equal.
    pub fn formula(&self, sides: &[Expr; 2], style: Style) -> Term {
        let terms = sides.each_ref().map(|side| self.term(side, style));
        let is_equality =
            matches!(self.origin(&sides[0]), Some(Origin::Equal | Origin::Relation(Relation::Equal)));
        match [true, false].into_iter().find(|&value| sides[1] == truth(value)) {
            Some(holds) if is_equality => {
                let kids: Vec<Term> = sides[0].kids().iter().map(|kid| self.term(kid, style)).collect();
                self.domain.formula(if holds { Builtin::Equal } else { Builtin::Unequal }, &kids)
            }
            Some(true) => terms[0].clone(),
            Some(false) => self.domain.formula(Builtin::Not, &terms[..1]),
            None => self.domain.formula(Builtin::Equal, &terms),
        }
    }

    pub fn statement(&self, equation: &Equation, style: Style) -> Term {
        let premises = equation.premises.iter().map(|premise| self.formula(premise, style));
        self.domain.conditional(self.formula(&equation.sides, style), premises)
    }
}
