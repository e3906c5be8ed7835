//! A counterexample in Coq: a finite model of the hypotheses, in which Coq evaluates the law.

use super::names::Named;
use super::{File, comment, indented};
use crate::laws::claim::tuples;
use crate::laws::logic::{BOOL, Expr, Op, Origin, Refutation, Relation, Type, op_of};
use crate::laws::{Entry, Finding};
use crate::term::Term;

/// The deepest nesting that is tried for some value of a type.
const DEEPEST: usize = 6;

/// An atom of a model.
struct Element {
    of: Type,
    name: String,
    value: Term,
}

impl File<'_> {
    /// A module with the theorem that `refutation` is a counterexample to `finding`.
    pub(super) fn model(&self, entry: &Entry, finding: &Finding, refutation: &Refutation) -> Option<String> {
        let elements = self.elements(refutation);
        let mut lines: Vec<String> = self.atom_types().map(|of| self.atom_type(of, &elements)).collect();
        for op in self.parameters() {
            lines.extend(self.relation(op, &elements, refutation));
        }
        lines.extend(self.operators.iter().filter_map(|&op| self.notation(op)));
        for assumption in self.assumptions.iter().filter(|it| !it.is_derived && !it.is_for_equality) {
            let (name, equation) = (self.assumption_name(assumption), &assumption.equation);
            let cases = " []".repeat(equation.variables.len());
            lines.push(format!(
                "Fact {name} : {}.\nProof. intros{cases}; vm_compute; congruence. Qed.",
                self.proposition(equation)
            ));
        }
        let mut arguments: Vec<String> = self.atom_types().map(|of| self.type_name(of).to_owned()).collect();
        arguments.extend(self.parameters().map(|op| self.name(op).to_owned()));
        for of in self.undefined_types() {
            arguments.push((0..DEEPEST).find_map(|depth| self.inhabitant(of, depth, &elements))?);
        }
        let claimed = || refutation.holds.iter().chain([&refutation.fails]);
        let mentioned: Vec<Op> = claimed().flatten().flat_map(Term::subterms).filter_map(op_of).collect();
        for (op, _) in self.functions().filter(|(op, _)| mentioned.contains(op)) {
            lines.push(format!(
                "Definition {0} := {1}.",
                self.name(op),
                [vec![format!("@{}", self.name(op))], arguments.clone()].concat().join(" ")
            ));
        }
        let holds = refutation.holds.iter().map(|pair| format!("{} /\\\n  ", self.typed(pair, "=")));
        let (module, name) =
            (self.names.of(Named::Model(entry.name.clone())), self.names.of_entry(&entry.name));
        lines.push(format!(
            "Theorem {name} :\n  {}{}.\nProof. vm_compute. repeat split; congruence. Qed.",
            holds.collect::<String>(),
            self.typed(&refutation.fails, "<>")
        ));
        let (statement, evidence) =
            (self.writer.show(&finding.statement), self.writer.test(&finding.test).join("; "));
        let note = comment(&format!("{}: {statement}\nis refuted by {evidence}", finding.name));
        Some(format!(
            "{note}\nModule {module}.\n{}\nEnd {module}.\nDefinition {name} := {module}.{name}.",
            indented(&lines.join("\n"))
        ))
    }

    /// The atoms of the counterexample, the file's particular atoms, and one for each type that has neither.
    fn elements(&self, refutation: &Refutation) -> Vec<Element> {
        let own = |(atom, value): &(Expr, Term)| Element {
            of: atom.number(),
            name: self.expr(atom),
            value: value.clone(),
        };
        let mut elements: Vec<Element> = refutation.atoms.iter().map(own).collect();
        for op in self.parameters() {
            if let Origin::Constant(value) = &self.logic.operators[op].origin {
                elements.push(Element {
                    of: self.logic.operators[op].result,
                    name: self.name(op).into(),
                    value: value.clone(),
                });
            }
        }
        for atoms in self.atom_types().filter_map(|of| self.logic.domain.atoms_of(of)) {
            if elements.iter().all(|element| element.of != atoms.sort) {
                let name = self.names.local(&format!("some_{}", self.type_name(atoms.sort)));
                elements.push(Element { of: atoms.sort, name, value: atoms.samples()[0].clone() });
            }
        }
        elements
    }

    fn atom_type(&self, of: Type, elements: &[Element]) -> String {
        let element = |it: &Element| match self.writer.show(&it.value) {
            shown if shown == it.name => shown,
            shown => format!("{} {}", it.name, comment(&shown)),
        };
        let names: Vec<String> = elements.iter().filter(|it| it.of == of).map(element).collect();
        format!("Inductive {} : Type := {}.", self.type_name(of), names.join(" | "))
    }

    /// The table of `op`, if it is a relation.
    fn relation(&self, op: Op, elements: &[Element], refutation: &Refutation) -> Option<String> {
        let (Origin::Relation(relation), types) =
            (&self.logic.operators[op].origin, &self.logic.operators[op].arguments)
        else {
            return None;
        };
        let typed: Vec<&Element> = elements.iter().filter(|element| element.of == types[0]).collect();
        let holds = |tuple: &Vec<usize>| {
            let values: Vec<&Term> = tuple.iter().map(|&at| &typed[at].value).collect();
            relation.holds(self.logic.domain, &refutation.implications, types[0], &values)
                && (*relation != Relation::Equal || tuple[0] == tuple[1])
        };
        let (related, unrelated): (Vec<_>, Vec<_>) = tuples(typed.len(), types.len()).partition(holds);
        let row = |tuple: &Vec<usize>| {
            tuple.iter().map(|&at| typed[at].name.as_str()).collect::<Vec<_>>().join(", ")
        };
        let arguments: Vec<String> = (1..=types.len()).map(|at| format!("arg{at}")).collect();
        let body = match related.iter().map(row).collect::<Vec<_>>().join(" | ") {
            _ if related.is_empty() || unrelated.is_empty() => unrelated.is_empty().to_string(),
            rows => format!(
                "match {} with {rows} => true | {} => false end",
                arguments.join(", "),
                vec!["_"; types.len()].join(", ")
            ),
        };
        Some(format!(
            "Definition {} ({} : {}) :=\n  {body}.",
            self.name(op),
            arguments.join(" "),
            self.type_name(types[0])
        ))
    }

    /// Some value of type `of` that is nested at most `depth` deep.
    fn inhabitant(&self, of: Type, depth: usize, elements: &[Element]) -> Option<String> {
        let built = |&op: &Op| {
            let kid = |&kid: &Type| self.inhabitant(kid, depth.checked_sub(1)?, elements);
            let kids: Vec<String> =
                self.logic.operators[op].arguments.iter().map(kid).collect::<Option<_>>()?;
            Some(if kids.is_empty() {
                self.name(op).into()
            } else {
                format!("({} {})", self.name(op), kids.join(" "))
            })
        };
        let atom = elements.iter().find(|element| element.of == of).map(|element| element.name.clone());
        atom.or_else(|| self.logic.constructors(of).iter().find_map(built))
    }

    /// The sides around `symbol`, with their type if no call tells Coq which atoms they are over.
    fn typed(&self, sides: &[Expr; 2], symbol: &str) -> String {
        let (of, text) = (
            self.logic.type_of(&sides[0]),
            format!("{} {symbol} {}", self.expr(&sides[0]), self.expr(&sides[1])),
        );
        if of == BOOL
            || self.logic.is_atom(of)
            || sides.iter().filter_map(op_of).any(|op| self.logic.function(op).is_some())
        {
            return text;
        }
        let atoms = self.atom_types().filter(|&atom| self.logic.domain.can_hold(of, atom));
        format!(
            "{text} :> @{}{}",
            self.type_name(of),
            atoms.map(|atom| format!(" {}", self.type_name(atom))).collect::<String>()
        )
    }
}
