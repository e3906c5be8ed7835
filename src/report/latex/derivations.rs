//! Derivations of any size, cut into named parts that each fit on a page.

use super::{Block, GAP, PAGE, document};
use crate::engine::Derivation;
use crate::report::derivation::Tree;
use crate::report::math::{Line, Typesetter};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::io::{self, Write};

/// The most rules one above another in a part.
const TALLEST: usize = 6;
/// A judgment of more lines than this is named, and written out after its part.
const LONGEST_JUDGMENT: usize = 4;
/// The width of a part's name.
const NAME: usize = 4;

/// How much of a derivation goes into the current part.
struct Layout<'a> {
    tree: Tree<'a>,
    /// None if it is only named here.
    premises: Option<Vec<Layout<'a>>>,
    width: usize,
}

struct Writer<'a> {
    typesetter: Typesetter<'a>,
    /// The number of each part. A derivation that is named twice is written once.
    numbers: FxHashMap<*const Derivation, usize>,
    unwritten: VecDeque<(usize, Tree<'a>)>,
    /// How many judgments have been named, and the lines of those that the current part names.
    named: usize,
    long_judgments: Vec<(usize, Vec<Line>)>,
}

/// A document that typesets `trees` with mathpartir.
pub fn write_derivations(out: &mut dyn Write, trees: &[Tree]) -> io::Result<()> {
    document(out, |out| {
        let Some(first) = trees.first() else { return writeln!(out, "There is no derivation to show.") };
        let (numbers, unwritten, long_judgments) = Default::default();
        let typesetter = Typesetter::new(&first.calculus.grammar, Default::default(), false);
        let mut writer = Writer { typesetter, numbers, unwritten, named: 0, long_judgments };
        for &tree in trees {
            writer.write_part(out, "", tree)?;
            while let Some((number, part)) = writer.unwritten.pop_front() {
                writer.write_part(out, &format!("\\mathcal{{D}}_{{{number}}} = {{}}"), part)?;
            }
        }
        Ok(())
    })
}

impl<'a> Layout<'a> {
    fn named(tree: Tree<'a>) -> Layout<'a> {
        Layout { tree, premises: None, width: NAME }
    }

    fn has_subderivations(&self) -> bool {
        self.premises.as_ref().is_some_and(|premises| !premises.is_empty())
    }
}

impl<'a> Writer<'a> {
    /// Premises stand side by side, so the widest derivations among them are named until they fit.
    fn layout(&self, tree: Tree<'a>, room: usize, height: usize) -> Layout<'a> {
        let label = tree.rule().map_or(0, |rule| Block::label(rule).width);
        let room = room.saturating_sub(label);
        // A large judgment is too wide, and need not be measured.
        let conclusion = &tree.derivation.conclusion;
        let width = match conclusion.size() as usize {
            size if size > 4 * PAGE => size,
            _ => self.typesetter.lines(conclusion, usize::MAX)[0].columns(),
        };
        if tree.premises().len() > 0 && height < TALLEST && (height == 0 || width > room) {
            return Layout::named(tree);
        }
        let mut premises: Vec<Layout> = tree.premises().map(|it| self.layout(it, room, height - 1)).collect();
        let row =
            |premises: &[Layout]| premises.iter().map(|it| it.width + GAP).sum::<usize>().saturating_sub(GAP);
        while row(&premises) > room {
            let derived = premises.iter_mut().filter(|it| it.has_subderivations());
            let Some(widest) = derived.max_by_key(|it| it.width) else { break };
            *widest = Layout::named(widest.tree);
        }
        Layout { tree, width: label + width.max(row(&premises)), premises: Some(premises) }
    }

    fn write_part(&mut self, out: &mut dyn Write, lead: &str, tree: Tree<'a>) -> io::Result<()> {
        let part = self.block(&self.layout(tree, PAGE, TALLEST), PAGE);
        writeln!(out, "\\begin{{center}}\n\\fit{{{lead}{}}}\n\\end{{center}}", part.latex)?;
        for (number, lines) in self.long_judgments.drain(..) {
            writeln!(out, "where $\\mathcal{{J}}_{{{number}}}$ is\\par\\nopagebreak")?;
            lines.iter().try_for_each(|line| writeln!(out, "\\fit{{\\quad {}}}\\par", line.latex()))?;
        }
        Ok(())
    }

    fn block(&mut self, layout: &Layout<'a>, room: usize) -> Block {
        let tree = layout.tree;
        let Some(premises) = &layout.premises else { return self.name(tree) };
        let Some(rule) = tree.rule() else { return self.judgment(tree, room) };
        let label = Block::label(rule);
        let inner = room.saturating_sub(label.width);
        let conclusion = self.judgment(tree, inner);
        let mut premises: Vec<Block> = premises.iter().map(|premise| self.block(premise, inner)).collect();
        premises.extend(tree.is_folded().then(|| Block { latex: r"\vdots".into(), width: 1 }));
        Block::inference(&label, &premises, &conclusion, room)
    }

    fn name(&mut self, tree: Tree<'a>) -> Block {
        let next = self.numbers.len() + 1;
        let number = *self.numbers.entry(std::ptr::from_ref(tree.derivation)).or_insert(next);
        self.unwritten.extend((number == next).then_some((number, tree)));
        Block { latex: format!("\\mathcal{{D}}_{{{number}}}"), width: NAME }
    }

    fn judgment(&mut self, tree: Tree, room: usize) -> Block {
        let lines = self.typesetter.lines(&tree.conclusion(), room.max(PAGE / 2));
        if lines.len() <= LONGEST_JUDGMENT {
            return Block::stacked(&lines);
        }
        self.named += 1;
        self.long_judgments.push((self.named, lines));
        Block { latex: format!("\\mathcal{{J}}_{{{}}}", self.named), width: NAME }
    }
}
