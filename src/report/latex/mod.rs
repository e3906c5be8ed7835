//! Rules and derivations as documents for pdflatex, with mathpartir.

mod derivations;
mod escape;
mod math;
mod rules;

pub use derivations::write_derivations;
pub use rules::write_rules;

use std::io::{self, Write};

/// About how many characters of a formula fit across the page.
const PAGE: usize = 115;
/// And how many go between two premises.
const GAP: usize = 4;

/// Lines are broken here, by an estimate of their width, so mathpartir is given endless room
/// and `\fit` shrinks whatever the estimate lets through.
const PREAMBLE: &str = r"\documentclass[10pt]{article}
\usepackage[margin=2cm]{geometry}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,amssymb,stmaryrd,graphicx,mathpartir}
\setlength{\parindent}{0pt}
\newsavebox{\fitted}
\newcommand{\fit}[1]{%
  \sbox{\fitted}{\hsize=4000pt $\displaystyle #1$}%
  \ifdim\wd\fitted>\linewidth \resizebox{\linewidth}{!}{\usebox{\fitted}}\else\usebox{\fitted}\fi}
\newenvironment{rules}{\begin{center}\lineskip=2.5ex \lineskiplimit=2.5ex}{\end{center}}
\begin{document}";

fn document(out: &mut dyn Write, body: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    writeln!(out, "{PREAMBLE}")?;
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
    /// `lines` one above another, with all but the first indented.
    fn stacked(mut lines: Vec<Block>) -> Block {
        if lines.len() == 1 {
            return lines.remove(0);
        }
        let width = lines.iter().map(|line| line.width + 2).max().unwrap_or(0);
        let lines: Vec<String> = lines.into_iter().map(|line| line.latex).collect();
        Block {
            latex: format!(
                "{{\\begin{{array}}[b]{{@{{}}l@{{}}}}{}\\end{{array}}}}",
                lines.join("\\\\\n\\quad ")
            ),
            width,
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
