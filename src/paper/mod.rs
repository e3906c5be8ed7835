//! A paper's LaTeX source, read as a reader of each of its versions sees it.
//!
//! It knows TeX, LaTeX and what Ott generates. What is particular to a paper comes from the tables.

mod atom;
pub mod bnf;
mod bundle;
mod notation;
mod page;
mod prose;
mod readings;
pub mod rows;
mod rule;
mod scan;
pub mod tex;

pub use atom::{Atom, Look, atoms, is_layout, spelled};
pub use bundle::Bundle;
pub use notation::{Macro, Translator, Use};
pub use page::{Formula, Lemma, Page, Setting, Site};
pub use prose::plain;
pub use rule::{SetRule, name_in};

use crate::source::{Diagnostic, File, Span};
use std::sync::Arc;
use tex::{Choice, Vocabulary};

/// Each switch can double the work.
const MOST_VERSIONS: usize = 128;

pub struct Paper {
    pub main: Arc<File>,
    /// The first is the one that the source gives as it stands.
    pub versions: Vec<Version>,
    /// What could not be followed, in some version.
    pub gaps: Vec<Diagnostic>,
    /// Whether a gap may hide a part of the paper. If so, nothing is known to be absent.
    pub may_have_more: bool,
}

/// The paper with one setting of its switches.
pub struct Version {
    pub choices: Vec<Choice>,
    /// The switches that follow from those.
    consequences: Vec<Choice>,
    pub page: Page,
    /// The rules and grammar that Ott's macros define, but that are never typeset.
    pub unused: Page,
    /// Where the macro of each rule was last defined.
    pub rule_macros: Vec<(String, Span)>,
}

/// What the tables tell the reader.
pub struct Hints<'a> {
    pub vocabulary: Vocabulary,
    /// The commands of style files that only arrange what they hold, if the tables list them.
    pub layout: Option<&'a [String]>,
}

impl Paper {
    /// Reads every version of the document `main`, or with none of the one document in `bundle`.
    pub fn read(bundle: &Bundle, main: Option<&str>, hints: &Hints) -> Result<Paper, Diagnostic> {
        let path = main.map_or_else(|| find_main(bundle, hints), |path| Ok(path.into()))?;
        let absent = || Diagnostic::new(format!("{} has no file {path}", bundle.name));
        let mut paper = Paper {
            main: bundle.main(&path)?.ok_or_else(absent)?,
            versions: Vec::new(),
            gaps: Vec::new(),
            may_have_more: false,
        };
        let mut plans = vec![Vec::new()];
        while let Some(plan) = plans.pop() {
            if paper.versions.len() == MOST_VERSIONS {
                let message = format!(
                    "the paper's switches make more than {MOST_VERSIONS} versions, and the rest were not read"
                );
                paper.gaps.push(
                    Diagnostic::new(message).note(r"fix a switch with `\let\ifNAME\iffalse`").past_limit(),
                );
                paper.may_have_more = true;
                break;
            }
            let tex::Typeset { body, unused, rule_macros, choices, consequences, gaps, may_have_more } =
                tex::typeset(bundle, &paper.main, &hints.vocabulary, &plan);
            let values: Vec<bool> = choices.iter().map(|choice| choice.value).collect();
            // What ran away once would do so in each version.
            if gaps.iter().all(|gap| !gap.limit) {
                plans.extend((plan.len()..values.len()).map(|at| [&values[..at], &[!values[at]]].concat()));
            }
            paper.may_have_more |= may_have_more;
            for gap in gaps {
                paper.gaps.extend(paper.gaps.iter().all(|known| known.message != gap.message).then_some(gap));
            }
            let [page, unused] = [body, unused].map(|tokens| scan::scan(&tokens, hints.layout));
            paper.versions.push(Version { choices, consequences, page, unused, rule_macros });
        }
        Ok(paper)
    }

    /// The switches that set the versions `some` apart from the others, such as `\iffull true`.
    pub fn switches(&self, some: &[usize]) -> Vec<String> {
        let answers = |at: usize| self.versions[at].choices.iter().chain(&self.versions[at].consequences);
        let has = |version: usize, choice: &Choice| answers(version).any(|known| known == choice);
        let all = 0..self.versions.len();
        let candidates = some.iter().take(1).flat_map(|&first| answers(first));
        let common = candidates.filter(|choice| some.iter().all(|&version| has(version, choice)));
        let telling = common.filter(|choice| {
            all.clone()
                .flat_map(answers)
                .any(|other| other.name == choice.name && other.value != choice.value)
        });
        telling.map(|choice| format!("{} {}", choice.name, choice.value)).collect()
    }

    /// Whether some setting of the switches gives one of the versions `some`, however the conditions
    /// turn out that could not be decided.
    pub fn surely_has_one_of(&self, some: &[usize]) -> bool {
        let can_be_both = |ours: &Version, theirs: &Version| {
            let conflicts = |it: &Choice| {
                theirs.choices.iter().any(|other| other.name == it.name && other.value != it.value)
            };
            !ours.choices.iter().filter(|choice| choice.default.is_some()).any(conflicts)
        };
        some.iter().any(|&one| {
            let mut all = self.versions.iter().enumerate();
            all.all(|(other, version)| some.contains(&other) || !can_be_both(&self.versions[one], version))
        })
    }
}

/// The path of the one document in `bundle`; among several, of the one that typesets rules.
fn find_main(bundle: &Bundle, hints: &Hints) -> Result<String, Diagnostic> {
    if let [only] = &bundle.sources[..] {
        return Ok(only.clone());
    }
    let mut documents = Vec::new();
    for path in &bundle.sources {
        let Some(file) = bundle.main(path)? else { continue };
        let code = || file.text.lines().map(|line| line.split('%').next().unwrap_or_default());
        let is_part = |line: &str| line.contains("{subfiles}") || line.contains("{standalone}");
        let mut classes = code().filter(|line| line.contains(r"\documentclass")).peekable();
        let has_class = classes.peek().is_some();
        if !classes.any(is_part) && (has_class || code().any(|line| line.contains(r"\begin{document}"))) {
            documents.push((path, file));
        }
    }
    if documents.len() > 1 {
        let has_rules = |(path, file): &(&String, Arc<File>)| {
            let body = bundle.main(path).map(|_| tex::typeset(bundle, file, &hints.vocabulary, &[]));
            body.is_ok_and(|it| !scan::scan(&it.body, None).rules.is_empty())
        };
        let with_rules: Vec<_> = documents.iter().filter(|it| has_rules(it)).cloned().collect();
        documents = if with_rules.is_empty() { documents } else { with_rules };
    }
    let paths: Vec<&str> = documents.iter().map(|(path, _)| path.as_str()).collect();
    match paths[..] {
        [only] => Ok(only.into()),
        [] => Err(Diagnostic::new(format!("{} has no LaTeX document", bundle.name))
            .note(r"that is a .tex file with `\documentclass`; name another file with --main")),
        _ => Err(Diagnostic::new(format!("{} has several documents: {}", bundle.name, paths.join(", ")))
            .note("choose one with --main")),
    }
}
