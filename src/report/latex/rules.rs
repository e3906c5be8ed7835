//! The rules and functions of a calculus, figure by figure.

use super::{Block, PAGE, document};
use crate::audit::Marked;
use crate::report::math::{Typesetter, escape};
use crate::report::rules::{Entry, Section};
use crate::table::Calculus;
use std::io::{self, Write};

pub fn write_rules(out: &mut dyn Write, calculus: &Calculus, sections: &[Section]) -> io::Result<()> {
    let typesetter = Typesetter::new(&calculus.grammar, Default::default(), false);
    document(out, |out| {
        writeln!(out, "\\section*{{{}}}", escape::text(&calculus.title))?;
        if let Some(paper) = &calculus.paper {
            writeln!(out, "The rules follow {}.", escape::text(paper))?;
        }
        for section in sections {
            writeln!(out, "\n\\subsection*{{{}}}", escape::text(&section.heading()))?;
            let rules: Vec<String> = section.rules.iter().map(|entry| rule(&typesetter, entry)).collect();
            if !rules.is_empty() {
                writeln!(out, "\\begin{{rules}}\n{}\n\\end{{rules}}", rules.join("\\hspace{3em}%\n"))?;
            }
            for function in &section.functions {
                let clause = |clause| format!("\\fit{{{}}}", formula(&typesetter, clause, PAGE).latex);
                let clauses: Vec<String> = function.excerpt.lines.iter().map(clause).collect();
                writeln!(out, "\\begin{{flushleft}}\n{}\n\\end{{flushleft}}", clauses.join("\\\\[2pt]\n"))?;
            }
            for entry in section.rules.iter().chain(&section.functions) {
                if let Some(remark) = entry.remark() {
                    writeln!(
                        out,
                        "{{\\footnotesize {} is {}.\\par}}",
                        escape::text(entry.name),
                        escape::text(&remark)
                    )?;
                }
            }
        }
        Ok(())
    })
}

fn formula(typesetter: &Typesetter, formula: &Marked, room: usize) -> Block {
    Block::stacked(&typesetter.lines(&formula.term, room))
}

fn rule(typesetter: &Typesetter, entry: &Entry) -> String {
    let label = Block::label(entry.name);
    let fitted = |line| formula(typesetter, line, PAGE.saturating_sub(label.width));
    let premises: Vec<Block> = entry.excerpt.lines.iter().map(fitted).collect();
    let conclusion = entry.excerpt.conclusion.as_ref().map(fitted).unwrap_or_default();
    format!("\\fit{{{}}}", Block::inference(&label, &premises, &conclusion, PAGE).latex)
}
