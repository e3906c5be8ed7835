//! Derivations of any size, cut into named parts that each fit on a page.

use super::math::Typesetter;
use super::{Block, PAGE, document};
use crate::engine::Derivation;
use crate::report::derivation::Tree;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::io::{self, Write};

/// A part takes no more premises once it has this many lines of judgments.
const MOST_LINES: usize = 22;
/// A judgment of more lines than this is named, and written out after its part.
const LONGEST_JUDGMENT: usize = 4;
/// A premise with less room than this becomes a part of its own.
const LEAST_ROOM: usize = 50;

struct Cutter<'a> {
    typesetter: Typesetter<'a>,
    /// The number of each part. A derivation that is used twice is written once.
    numbers: FxHashMap<*const Derivation, usize>,
    unwritten: VecDeque<(usize, Tree<'a>)>,
    /// How many judgments have been named, and the lines of those that the current part names.
    named: usize,
    long_judgments: Vec<(usize, Vec<Block>)>,
    lines: usize,
}

/// A document that typesets `trees` with mathpartir.
pub fn write_derivations(out: &mut dyn Write, trees: &[Tree]) -> io::Result<()> {
    document(out, |out| {
        let Some(first) = trees.first() else { return writeln!(out, "There is no derivation to show.") };
        let (numbers, unwritten, long_judgments) = Default::default();
        let typesetter = Typesetter::new(&first.calculus.grammar);
        let mut cutter = Cutter { typesetter, numbers, unwritten, named: 0, long_judgments, lines: 0 };
        for &tree in trees {
            cutter.write_part(out, "", tree)?;
            while let Some((number, part)) = cutter.unwritten.pop_front() {
                cutter.write_part(out, &format!("\\mathcal{{D}}_{{{number}}} = {{}}"), part)?;
            }
        }
        Ok(())
    })
}

impl<'a> Cutter<'a> {
    fn write_part(&mut self, out: &mut dyn Write, lead: &str, tree: Tree<'a>) -> io::Result<()> {
        self.lines = 0;
        let part = self.derived(tree, PAGE);
        writeln!(out, "\\begin{{center}}\n\\fit{{{lead}{}}}\n\\end{{center}}", part.latex)?;
        for (number, lines) in self.long_judgments.drain(..) {
            writeln!(out, "where $\\mathcal{{J}}_{{{number}}}$ is\\par\\nopagebreak")?;
            lines.iter().try_for_each(|line| writeln!(out, "\\fit{{\\quad {}}}\\par", line.latex))?;
        }
        Ok(())
    }

    /// `tree` with its last rule and that rule's premises.
    fn derived(&mut self, tree: Tree<'a>, room: usize) -> Block {
        let Some(rule) = tree.rule() else { return self.judgment(tree, room) };
        let label = Block::label(rule);
        let inner = room.saturating_sub(label.width);
        let conclusion = self.judgment(tree, inner);
        let mut premises: Vec<Block> = tree.premises().map(|premise| self.premise(premise, inner)).collect();
        premises.extend(tree.is_folded().then(|| Block { latex: r"\vdots".into(), width: 1 }));
        Block::inference(&label, &premises, &conclusion, room)
    }

    fn premise(&mut self, tree: Tree<'a>, room: usize) -> Block {
        let (key, next) = (std::ptr::from_ref(tree.derivation), self.numbers.len() + 1);
        let fits = room >= LEAST_ROOM && self.lines < MOST_LINES && !self.numbers.contains_key(&key);
        if fits || tree.premises().len() == 0 {
            return self.derived(tree, room);
        }
        let number = *self.numbers.entry(key).or_insert(next);
        self.unwritten.extend((number == next).then_some((number, tree)));
        Block { latex: format!("\\mathcal{{D}}_{{{number}}}"), width: 4 }
    }

    fn judgment(&mut self, tree: Tree, room: usize) -> Block {
        let lines = self.typesetter.lines(&tree.derivation.conclusion, room.max(LEAST_ROOM));
        if lines.len() <= LONGEST_JUDGMENT {
            self.lines += lines.len();
            return Block::stacked(lines);
        }
        (self.named, self.lines) = (self.named + 1, self.lines + 1);
        self.long_judgments.push((self.named, self.typesetter.lines(&tree.derivation.conclusion, PAGE)));
        Block { latex: format!("\\mathcal{{J}}_{{{}}}", self.named), width: 4 }
    }
}
