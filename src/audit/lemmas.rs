//! The paper's lemmas, each with what the tables make of it.

use super::reading::Reading;
use crate::paper::{plain, tex};
use crate::source::Span;
use crate::testing::{LemmaClaim, Standing};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum LemmaStatus {
    /// A property or a law covers it.
    Stated,
    /// Its counterexample has been run, and refutes it.
    False,
    Restatement,
    NotStated,
}

pub struct Lemma {
    pub place: Span,
    pub label: Option<String>,
    pub title: String,
    pub status: LemmaStatus,
    /// The properties and laws that state it.
    pub covered_by: Vec<String>,
    /// The label that it restates, the erratum that refutes it, or why it is not stated.
    pub remark: Option<String>,
}

impl Reading<'_> {
    /// Each `lemma` environment of any version, and the lemmas that `claims` name and the paper lacks.
    pub(super) fn lemmas(self, claims: Vec<LemmaClaim>) -> (Vec<Lemma>, Vec<String>) {
        // A lemma that one version lacks goes after the one that it follows in another.
        let mut all: Vec<&crate::paper::Lemma> = Vec::new();
        for (_, page) in self.pages() {
            let mut next = 0;
            for (index, lemma) in page.lemmas.iter().enumerate() {
                // A macro may set several lemmas from one place.
                let is_it = |other: &crate::paper::Lemma| {
                    is_at(&other.place, &lemma.place) && other.label == lemma.label
                };
                let copies = page.lemmas[..index].iter().filter(|other| is_it(other)).count();
                let known = (0..all.len()).filter(|&at| is_it(all[at])).nth(copies);
                next = 1 + known.unwrap_or_else(|| {
                    let is_before = |other: &&&crate::paper::Lemma| {
                        other.place.file.name == lemma.place.file.name
                            && other.place.range.start < lemma.place.range.start
                    };
                    let at = next + all[next..].iter().take_while(is_before).count();
                    all.insert(at, lemma);
                    at
                });
            }
        }
        let (mut lemmas, mut names, mut untitled) = (Vec::new(), Vec::new(), 0);
        for lemma in &all {
            let references = (0..lemma.title.len()).filter(|&at| lemma.title[at].text().ends_with("ref"));
            let mut references =
                references.filter_map(|at| Some(tex::name(tex::group(&lemma.title[at + 1..])?.0)));
            let restated = references.find(|label| {
                all.iter().any(|it| it.label.as_ref() == Some(label) && it.label != lemma.label)
            });
            let title = plain(&lemma.title, self.translator);
            untitled += usize::from(title.is_empty() && lemma.label.is_none());
            let name = lemma.label.clone().or((!title.is_empty()).then(|| title.clone()));
            let name = name.unwrap_or(format!("untitled {untitled}"));
            let claim = claims.iter().find(|claim| claim.lemma == name);
            let (status, remark) = match (claim.map(|claim| &claim.standing), restated) {
                (None, Some(label)) => (LemmaStatus::Restatement, Some(label)),
                (None, None) => (LemmaStatus::NotStated, None),
                (Some(Standing::Stated), _) => (LemmaStatus::Stated, None),
                (Some(Standing::False(erratum)), _) => {
                    (LemmaStatus::False, Some(format!("{}: {}", erratum.id, erratum.summary)))
                }
                (Some(Standing::NotStated(reason)), _) => (LemmaStatus::NotStated, Some(reason.clone())),
            };
            let covered_by =
                claim.iter().flat_map(|it| it.properties.iter().chain(&it.laws)).cloned().collect();
            lemmas.push(Lemma {
                place: lemma.place.clone(),
                label: lemma.label.clone(),
                title,
                status,
                covered_by,
                remark,
            });
            names.push(name);
        }
        (lemmas, claims.into_iter().map(|claim| claim.lemma).filter(|name| !names.contains(name)).collect())
    }
}

fn is_at(one: &Span, other: &Span) -> bool {
    one.file.name == other.file.name && one.range == other.range
}
