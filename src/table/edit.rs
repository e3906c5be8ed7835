//! Editions, and the edits that turn printed rules into corrected ones.

use super::renaming::Renaming;
use super::schema::Edit;
use super::{Function, Rule, Statement};
use crate::source::{Diagnostic, Text};
use crate::syntax::{FORMULA, Grammar, Parsed};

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
            let found =
                clauses.find_map(|it| Some((Renaming::default().aligning(&old, &it.current.term)?, it)));
            let (renaming, found) =
                found.ok_or_else(|| clause.fault(format!("`{}` has no such clause", name.value)))?;
            found.current = renaming.apply(grammar, grammar.parse_rule(with, FORMULA)?);
            return Ok(());
        }
        let rule = rules.iter_mut().find(|rule| rule.name == name.value);
        let rule = rule.ok_or_else(|| name.fault(format!("there is no rule `{}` to edit", name.value)))?;
        self.apply_to(grammar, &mut rule.current)
    }

    pub fn apply_to(&self, grammar: &Grammar, rule: &mut Option<Statement>) -> Result<(), Diagnostic> {
        let name = &self.target().value;
        let Some(statement) = rule else { return Ok(()) };
        // If the rule's conclusion has changed by more than names, those are taken as they stand.
        let renaming = match self {
            Edit::AddPremise { of: Some(of), .. } | Edit::ReplacePremise { of: Some(of), .. } => {
                Renaming::default()
                    .aligning(&grammar.parse_rule(of, FORMULA)?.term, &statement.conclusion.term)
            }
            _ => None,
        };
        let renaming = renaming.unwrap_or_default();
        match self {
            Edit::ReplaceConclusion { with, .. } => {
                statement.conclusion = grammar.parse_rule(with, FORMULA)?
            }
            Edit::AddPremise { premise, .. } => {
                let added = renaming.apply(grammar, grammar.parse_rule(premise, FORMULA)?);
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
                let fitting = |it: &Parsed| renaming.aligning(&old, &it.term);
                let premises = &mut statement.premises;
                let at = premises.iter().position(|it| it.term == old && fitting(it).is_some());
                let at = at.or_else(|| premises.iter().position(|it| fitting(it).is_some()));
                let at = at.ok_or_else(|| premise.fault(format!("{name} has no such premise")))?;
                let renaming = fitting(&premises[at]).unwrap_or_default();
                premises[at] = renaming.apply(grammar, grammar.parse_rule(with, FORMULA)?);
            }
            Edit::Remove { .. } => *rule = None,
            Edit::ReplaceClause { function, .. } => {
                return Err(function.fault("only rules can be edited here"));
            }
        }
        Ok(())
    }
}
