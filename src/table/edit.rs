//! Editions, and the edits that turn printed rules into corrected ones.

use super::schema::Edit;
use super::{Function, Rule, Statement};
use crate::source::{Diagnostic, Text};
use crate::syntax::{FORMULA, Grammar};

/// Which errata apply.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Edition {
    /// The rules as the paper prints them.
    Printed,
    /// Every erratum, except those with these ids.
    Corrected { without: Vec<String> },
}

impl Default for Edition {
    fn default() -> Edition {
        Edition::Corrected { without: Vec::new() }
    }
}

impl Edition {
    pub fn applies(&self, id: &str) -> bool {
        matches!(self, Edition::Corrected { without } if !without.iter().any(|left_out| left_out == id))
    }
}

impl Edit {
    /// The rule or function that it edits.
    pub fn target(&self) -> &Text {
        match self {
            Edit::ReplaceConclusion { rule, .. }
            | Edit::AddPremise { rule, .. }
            | Edit::ReplacePremise { rule, .. }
            | Edit::Remove { rule } => rule,
            Edit::ReplaceClause { function, .. } => function,
        }
    }

    pub fn apply(
        &self,
        grammar: &Grammar,
        rules: &mut [Rule],
        functions: &mut [Function],
    ) -> Result<(), Diagnostic> {
        let name = self.target();
        if let Edit::ReplaceClause { clause, with, .. } = self {
            let old = grammar.parse_rule(clause, FORMULA)?.term;
            let mut clauses =
                functions.iter_mut().filter(|it| it.name == name.value).flat_map(|it| &mut it.clauses);
            let found = clauses.find(|it| it.current.term == old);
            found.ok_or_else(|| clause.fault(format!("`{}` has no such clause", name.value)))?.current =
                grammar.parse_rule(with, FORMULA)?;
            return Ok(());
        }
        let rule = rules.iter_mut().find(|rule| rule.name == name.value);
        let rule = rule.ok_or_else(|| name.fault(format!("there is no rule `{}` to edit", name.value)))?;
        self.apply_to(grammar, &mut rule.current)
    }

    pub fn apply_to(&self, grammar: &Grammar, rule: &mut Option<Statement>) -> Result<(), Diagnostic> {
        let name = &self.target().value;
        let Some(statement) = rule else { return Ok(()) };
        match self {
            Edit::ReplaceConclusion { with, .. } => {
                statement.conclusion = grammar.parse_rule(with, FORMULA)?
            }
            Edit::AddPremise { premise, .. } => {
                let added = grammar.parse_rule(premise, FORMULA)?;
                let known: Vec<_> = statement
                    .premises
                    .iter()
                    .chain([&statement.conclusion])
                    .flat_map(|it| it.term.metas())
                    .collect();
                if added.term.has_metas() && !added.term.metas().iter().any(|meta| known.contains(meta)) {
                    return Err(premise.fault(format!("this premise shares no metavariable with {name}")));
                }
                statement.premises.push(added);
            }
            Edit::ReplacePremise { premise, with, .. } => {
                let old = grammar.parse_rule(premise, FORMULA)?.term;
                let found = statement.premises.iter_mut().find(|it| it.term == old);
                *found.ok_or_else(|| premise.fault(format!("{name} has no such premise")))? =
                    grammar.parse_rule(with, FORMULA)?;
            }
            Edit::Remove { .. } => *rule = None,
            Edit::ReplaceClause { function, .. } => {
                return Err(function.fault("only rules can be edited here"));
            }
        }
        Ok(())
    }
}
