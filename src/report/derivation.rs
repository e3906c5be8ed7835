//! Derivations as indented trees, as JSON and as DOT.

use crate::engine::Derivation;
use crate::explain::types_a_term;
use crate::limits::Limit;
use crate::syntax::Style;
use crate::table::Calculus;
use crate::term::{Head, Term};
use serde_json::{Value, json};
use std::io::{self, Write};

/// A judgment of more nodes than this is cut short.
const LARGEST_JUDGMENT: usize = 20_000;

/// A derivation, with the premises that are worth showing.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub calculus: &'a Calculus,
    pub derivation: &'a Derivation,
    /// Only judgments with one of these heads are derived; the other premises are just stated.
    only: Option<[Head; 2]>,
}

impl<'a> Tree<'a> {
    /// Unless `full`, premises of another judgment than the root's, such as well-formedness, are folded.
    /// The typing of a configuration also shows that of its term.
    pub fn new(calculus: &'a Calculus, derivation: &'a Derivation, full: bool) -> Tree<'a> {
        let root = derivation.conclusion.head();
        let typing = calculus.roles.typing.as_ref().filter(|typing| typing.judgment == root);
        let mut heads = derivation.premises.iter().map(|premise| premise.conclusion.head());
        let inner = typing.and_then(|typing| heads.find(|&head| types_a_term(calculus, typing, head)));
        Tree { calculus, derivation, only: (!full).then_some([root, inner.unwrap_or(root)]) }
    }

    /// None for a side condition.
    pub fn rule(&self) -> Option<&'a str> {
        self.derivation.rule.map(|rule| self.calculus.rules[rule].name.as_str())
    }

    /// Whether it has premises that are not shown.
    pub fn is_folded(&self) -> bool {
        !self.derivation.premises.is_empty()
            && self.only.is_some_and(|heads| !heads.contains(&self.derivation.conclusion.head()))
    }

    pub fn premises(self) -> impl DoubleEndedIterator<Item = Tree<'a>> + ExactSizeIterator {
        let shown = if self.is_folded() { &[] } else { &self.derivation.premises[..] };
        shown.iter().map(move |derivation| Tree { derivation, ..self })
    }

    /// This tree, unless it would show more than `most` nodes. Shared derivations count each time.
    pub fn within(self, most: u32) -> Result<Tree<'a>, Limit> {
        let shown = |tree: Tree| tree.derivation.conclusion.size().min(LARGEST_JUDGMENT as u32);
        let left = self.numbered().try_fold(most, |left, (.., tree)| left.checked_sub(shown(tree)));
        left.map(|_| self).ok_or(Limit::Size(most))
    }

    pub fn conclusion(&self) -> Term {
        self.derivation.conclusion.abridged(LARGEST_JUDGMENT)
    }

    fn judgment(&self, style: Style) -> String {
        self.calculus.grammar.print(&self.conclusion(), style)
    }

    /// The conclusion first, and its premises below it. The names of rules are in `colour`.
    pub fn write_text(self, out: &mut dyn Write, ascii: bool, colour: anstyle::Style) -> io::Result<()> {
        let [branch, last_branch, trunk, dots] =
            if ascii { ["|- ", "`- ", "|  ", "..."] } else { ["├─ ", "└─ ", "│  ", "…"] };
        let (mut stack, mut margin) = (vec![(self, 0, None)], String::new());
        while let Some((tree, outer, is_last)) = stack.pop() {
            margin.truncate(outer);
            let (own, below) = is_last
                .map_or(("", ""), |is_last| if is_last { (last_branch, "   ") } else { (branch, trunk) });
            let folded = if tree.is_folded() { format!(" {dots}") } else { String::new() };
            let rule =
                tree.rule().map_or(String::new(), |rule| format!("   {colour}({rule}{folded}){colour:#}"));
            writeln!(out, "{margin}{own}{}{rule}", tree.judgment(Style { ascii, width: None }))?;
            margin.push_str(below);
            stack.extend(
                tree.premises()
                    .rev()
                    .enumerate()
                    .map(|(from_end, premise)| (premise, margin.len(), Some(from_end == 0))),
            );
        }
        Ok(())
    }

    /// Each judgment with the number of the one that it is a premise of, conclusions first.
    fn numbered(self) -> impl Iterator<Item = (usize, Option<usize>, Tree<'a>)> {
        let mut stack = vec![(None, self)];
        (0..).map_while(move |id| {
            let (parent, tree) = stack.pop()?;
            stack.extend(tree.premises().rev().map(|premise| (Some(id), premise)));
            Some((id, parent, tree))
        })
    }

    /// A flat list, since JSON readers limit nesting.
    pub fn json(self, ascii: bool) -> Value {
        let entry = |(id, parent, tree): (usize, Option<usize>, Tree)| json!({"id": id, "premise_of": parent, "rule": tree.rule(), "judgment": tree.judgment(Style { ascii, width: None })});
        self.numbered().map(entry).collect()
    }

    pub fn write_dot(self, out: &mut dyn Write, ascii: bool) -> io::Result<()> {
        writeln!(
            out,
            "digraph derivation {{\n  rankdir=BT;\n  node [shape=box, style=rounded, fontname=\"DejaVu Sans\", fontsize=11];\n  edge [dir=back];"
        )?;
        for (id, parent, tree) in self.numbered() {
            let rule = tree.rule().map_or(String::new(), |rule| format!("({rule})\n"));
            let label = super::graph::dot_label(&format!(
                "{rule}{}",
                tree.judgment(Style { ascii, width: Some(60) })
            ));
            writeln!(
                out,
                "  n{id} [label={label}{}];",
                if tree.rule().is_none() { ", shape=plaintext" } else { "" }
            )?;
            if let Some(parent) = parent {
                writeln!(out, "  n{parent} -> n{id};")?;
            }
        }
        writeln!(out, "}}")
    }
}
