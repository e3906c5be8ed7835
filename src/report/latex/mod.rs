//! Rules, derivations and traces as documents for pdflatex.

mod derivations;
mod rules;
mod trace;

pub use derivations::write_derivations;
pub use rules::write_rules;
pub use trace::TraceFigure;

use super::math::{Line, escape};
use std::io::{self, Write};

/// About how many characters of a formula fit across the page.
const PAGE: usize = 110;
/// And how many go between two premises.
const GAP: usize = 4;

/// TeX cannot measure a line of many more columns than this.
pub const WIDEST: usize = 1000;

/// Without Latin Modern, the default encoding keeps TeX's own outline fonts.
pub const FONTS: &str = r"\IfFileExists{lmodern.sty}{\usepackage[T1]{fontenc}\usepackage{lmodern}}{}";
/// What the spellings of the tables can count on.
pub const SYMBOL_PACKAGES: &str = "amsmath,amssymb,stmaryrd";
pub const PASTE_END: &str = "% ---- Paste up to here. ----";

/// Lines are broken here, by an estimate of their width, so mathpartir is given endless room
/// and `\fit` shrinks whatever the estimate lets through.
const INFERENCE_MACROS: &str = r"\newsavebox{\fitted}
\newcommand{\fit}[1]{%
  \sbox{\fitted}{\hsize=4000pt $\displaystyle #1$}%
  \ifdim\wd\fitted>\linewidth \resizebox{\linewidth}{!}{\usebox{\fitted}}\else\usebox{\fitted}\fi}
\newenvironment{rules}{\begin{center}\lineskip=2.5ex \lineskiplimit=2.5ex}{\end{center}}";

/// The comment that opens the part of a document that can go into another, which must load `packages`.
pub fn paste_start(packages: &str) -> String {
    format!("% ---- Paste from here. It needs \\usepackage{{{SYMBOL_PACKAGES},{packages}}}. ----")
}

/// The preamble of an article that loads `packages`.
fn write_article(out: &mut dyn Write, packages: &str) -> io::Result<()> {
    writeln!(out, "\\documentclass[10pt]{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n{FONTS}")?;
    writeln!(out, "\\usepackage{{{SYMBOL_PACKAGES},{packages}}}\n\\setlength{{\\parindent}}{{0pt}}")
}

/// A document of inference rules.
fn document(out: &mut dyn Write, body: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    write_article(out, "graphicx,mathpartir")?;
    writeln!(out, "{INFERENCE_MACROS}\n\\begin{{document}}")?;
    body(out)?;
    writeln!(out, r"\end{{document}}")
}

/// Typeset mathematics, with an estimate of its width in characters.
#[derive(Clone, Default)]
struct Block {
    latex: String,
    width: usize,
}

impl Block {
    /// `lines` one above another.
    fn stacked(lines: &[Line]) -> Block {
        let width = lines.iter().map(Line::columns).max().unwrap_or(0);
        let rows = lines.iter().map(Line::latex).collect::<Vec<_>>().join("\\\\{}\n");
        match lines.len() {
            1 => Block { latex: rows, width },
            _ => {
                Block { latex: format!("{{\\begin{{array}}[b]{{@{{}}l@{{}}}}{rows}\\end{{array}}}}"), width }
            }
        }
    }

    /// `premises`, as many to a row as fit in `room`, over `conclusion`. `label` is LaTeX text.
    fn inference(label: &Block, premises: &[Block], conclusion: &Block, room: usize) -> Block {
        let (mut above, mut row, mut widest) = (String::from(" "), 0, conclusion.width);
        for premise in premises {
            let fits = row + GAP + premise.width + label.width <= room;
            let separator = match (row, fits) {
                (0, _) => "",
                (_, true) => " \\\\\n",
                (_, false) => " \\\\\\\\\n",
            };
            row = premise.width.max(1) + if row > 0 && fits { row + GAP } else { 0 };
            above.extend([separator, "{", &premise.latex, "}"]);
            widest = widest.max(row);
        }
        let latex =
            format!("\\inferrule*[right={{{}}}]\n{{{above}}}\n{{{{{}}}}}", label.latex, conclusion.latex);
        Block { latex, width: widest + label.width }
    }

    /// A rule's name, to go beside its bar.
    fn label(name: &str) -> Block {
        Block { latex: escape::text(name), width: name.chars().count() * 5 / 4 + 1 }
    }
}
