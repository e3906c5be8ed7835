//! Whether each term of an example follows from the one before.

use super::chain::{Chain, Link, replace_names};
use super::{Correction, Example, Examples, Replayed, Verdict};
use crate::audit::contrast::{self, Excerpt};
use crate::audit::runs::{explore, is_well_typed};
use crate::engine::{Engine, Search, Step};
use crate::limits::Limit;
use crate::source::{Diagnostic, Span, Text};
use crate::table::Mode;
use crate::term::Term;

/// How a term follows from the one before.
enum Reach {
    /// By a step for each chain of rules.
    By(Vec<String>),
    /// By one or more steps that all end in this chain of rules.
    Repeating(String),
    OneStep,
    AnySteps,
}

/// A term, and whether the equations hold that the paper states with it.
type Stated = (Term, Result<bool, Limit>);

struct Entry {
    printed: Stated,
    /// What the table puts in its place, and the verdict if the rules give that.
    mended: Option<(Stated, Verdict)>,
    /// A correction does not fit the printed term.
    is_unfit: bool,
    is_elided: bool,
    reach: Reach,
    mode: Mode,
    note: Option<String>,
    place: Option<Span>,
}

impl Examples {
    pub(super) fn replay_transcribed(
        &self,
        engine: &Engine,
        example: &Example,
        mode: Mode,
    ) -> Result<Vec<Replayed>, Diagnostic> {
        let entry = |printed: &super::Printed| {
            let mended = printed.should_be.as_ref().map(|text| self.parse(engine, text)).transpose()?;
            Ok(Entry {
                printed: (self.parse(engine, &printed.term)?, Ok(true)),
                mended: mended.map(|term| ((term, Ok(true)), Verdict::Misprint)),
                is_unfit: false,
                is_elided: false,
                reach: if printed.by.is_empty() { Reach::AnySteps } else { Reach::By(printed.by.clone()) },
                mode,
                note: printed.note.clone(),
                place: None,
            })
        };
        Ok(replay(engine, example.terms.iter().map(entry).collect::<Result<_, Diagnostic>>()?))
    }

    /// The replay of a transcription, with each term that is not the paper's marked as that.
    pub(super) fn hold_to_chain(
        &self,
        engine: &Engine,
        example: &Example,
        mut replayed: Vec<Replayed>,
        Chain(links): &Chain,
        mode: Mode,
    ) -> Result<Vec<Replayed>, Diagnostic> {
        if links.len() != replayed.len() {
            let message =
                format!("the paper has {} terms here, and the table {}", links.len(), replayed.len());
            return Err(Diagnostic::new(message).at(links[0].place.clone(), ""));
        }
        for ((link, printed), replayed) in links.iter().zip(&example.terms).zip(&mut replayed) {
            mode_of(engine, link, Some(mode))?;
            let (theirs, ours) =
                (self.read_term(engine, example, link, &link.text)?, self.parse(engine, &printed.term)?);
            replayed.place = Some(link.place.clone());
            if !matches(&ours, &theirs, link.is_elided) {
                (replayed.verdict, replayed.note) = (Verdict::Differs, None);
                replayed.contrast = contrast::of_terms(&theirs, &ours);
            }
        }
        Ok(replayed)
    }

    /// Replays the terms that the paper has. `mode` becomes that of their arrows, unless the table names it.
    pub(super) fn replay_chain(
        &self,
        engine: &Engine,
        example: &Example,
        Chain(links): &Chain,
        mode: &mut Mode,
    ) -> Result<Vec<Replayed>, Diagnostic> {
        let named = example.mode.as_ref().map(|_| *mode);
        let modes = links.iter().map(|link| mode_of(engine, link, named)).collect::<Result<Vec<_>, _>>()?;
        *mode = modes.iter().flatten().next().copied().unwrap_or(*mode);
        if let Some(beyond) =
            example.corrections.iter().map(Correction::term).find(|it| !(1..=links.len()).contains(it))
        {
            let message = format!("the table corrects term {beyond}, but the paper has {} here", links.len());
            return Err(Diagnostic::new(message).at(links[0].place.clone(), ""));
        }
        let entries = (0..links.len())
            .map(|at| self.entry(engine, example, at + 1, &links[at], modes[at].unwrap_or(*mode)));
        Ok(replay(engine, entries.collect::<Result<_, _>>()?))
    }

    /// Term `number` of `example`, with its corrections.
    fn entry(
        &self,
        engine: &Engine,
        example: &Example,
        number: usize,
        link: &Link,
        mode: Mode,
    ) -> Result<Entry, Diagnostic> {
        let (mut mended, mut verdict, mut is_unfit, mut is_loose) = (link.clone(), None, false, false);
        let mut notes = Vec::new();
        for correction in example.corrections.iter().filter(|it| it.term() == number) {
            let (Correction::Misprint { note, .. }
            | Correction::Informal { note, .. }
            | Correction::Label { note, .. }
            | Correction::Steps { note, .. }) = correction;
            notes.extend(note.clone());
            let fits = match correction {
                Correction::Misprint { printed, should_be, .. } => {
                    verdict = Some(Verdict::Misprint);
                    mended.correct(printed, should_be)
                }
                Correction::Informal { printed, read_as, .. } => {
                    verdict = verdict.or(Some(Verdict::Informal));
                    mended.correct(printed, read_as)
                }
                Correction::Label { printed, should_be, .. } => {
                    let chain = mended
                        .arrow
                        .iter_mut()
                        .flat_map(|arrow| &mut arrow.by)
                        .find(|chain| *chain == printed);
                    chain.map(|chain| chain.clone_from(should_be)).is_some()
                }
                Correction::Steps { .. } => {
                    is_loose = true;
                    true
                }
            };
            if !fits {
                is_unfit = true;
                notes = vec!["The table corrects something that the paper does not have here.".into()];
                break;
            }
        }
        let stated = |link: &Link| -> Result<Stated, Diagnostic> {
            let claims = link.claims.iter().map(|claim| self.holds(engine, example, link, claim, mode));
            let claims: Result<Vec<bool>, Limit> =
                claims.collect::<Result<Vec<_>, _>>()?.into_iter().collect();
            Ok((self.read_term(engine, example, link, &link.text)?, claims.map(|all| !all.contains(&false))))
        };
        let reach = match &mended.arrow {
            Some(arrow) if !is_loose => match (&arrow.by[..], arrow.is_many) {
                ([], true) => Reach::AnySteps,
                ([], false) => Reach::OneStep,
                ([chain], true) => Reach::Repeating(chain.clone()),
                (chains, _) => Reach::By(chains.to_vec()),
            },
            _ => Reach::AnySteps,
        };
        Ok(Entry {
            printed: stated(link)?,
            mended: verdict.map(|verdict| stated(&mended).map(|it| (it, verdict))).transpose()?,
            is_unfit,
            is_elided: link.is_elided,
            reach,
            mode,
            note: (!notes.is_empty()).then(|| notes.join(" ")),
            place: Some(link.place.clone()),
        })
    }

    fn read_term(
        &self,
        engine: &Engine,
        example: &Example,
        link: &Link,
        text: &str,
    ) -> Result<Term, Diagnostic> {
        let text = example.closed(text);
        self.program(engine, &text).map_err(|fault| unreadable(fault, link, &text))
    }

    fn holds(
        &self,
        engine: &Engine,
        example: &Example,
        link: &Link,
        claim: &str,
        mode: Mode,
    ) -> Result<Result<bool, Limit>, Diagnostic> {
        let text = example.closed(claim);
        let question = engine.calculus.question(&Text::inline("equation", &text), engine.limits());
        let query = question.map_err(|fault| unreadable(fault, link, &text))?.query;
        Ok(engine.search(&query, mode, &[], Search::default()).map(|found| !found.answers.is_empty()))
    }
}

fn unreadable(fault: Diagnostic, link: &Link, text: &str) -> Diagnostic {
    Diagnostic::new(fault.message).at(link.place.clone(), "").note(format!("it reads as: {text}"))
}

impl Example {
    /// `text` with the table's terms for the names that the paper leaves open. One may use another.
    fn closed(&self, text: &str) -> String {
        let once = |text: &str| replace_names(text, &mut |name| self.with.get(name).cloned());
        once(&once(text))
    }
}

impl Correction {
    fn term(&self) -> usize {
        let (Correction::Misprint { term, .. }
        | Correction::Informal { term, .. }
        | Correction::Label { term, .. }
        | Correction::Steps { term, .. }) = self;
        *term
    }
}

impl Link {
    /// Replaces `old`, whatever its spaces, and says whether the term had it exactly once.
    fn correct(&mut self, old: &str, new: &str) -> bool {
        let replaced = |text: &str| {
            let (offsets, bare): (Vec<usize>, String) =
                text.char_indices().filter(|it| !it.1.is_whitespace()).unzip();
            let old: String = old.split_whitespace().collect();
            let [(at, _)] = bare.match_indices(&old).collect::<Vec<_>>()[..] else { return None };
            let first = bare[..at].chars().count();
            let end = offsets
                .get(first + old.chars().count())
                .map_or(text.len(), |&next| text[..next].trim_end().len());
            Some(format!("{}{new}{}", &text[..*offsets.get(first)?], &text[end..]))
        };
        for claim in &mut self.claims {
            *claim = replaced(claim).unwrap_or(claim.clone());
        }
        replaced(&self.text).map(|text| self.text = text).is_some()
    }
}

/// The mode of the arrow to `link`, if it has one. It must be `named`, if that is given.
fn mode_of(engine: &Engine, link: &Link, named: Option<Mode>) -> Result<Option<Mode>, Diagnostic> {
    let Some(index) = link.arrow.as_ref().and_then(|arrow| arrow.mode.as_ref()) else { return Ok(None) };
    let mode = engine.calculus.mode_named(index).map_err(|fault| fault.at(link.place.clone(), ""))?;
    match named.filter(|named| *named != mode) {
        None => Ok(Some(mode)),
        Some(named) => {
            let [theirs, ours] = [mode, named].map(|it| &engine.calculus.modes[it].name);
            let message =
                format!("this step is in {theirs} mode, and the table has the example in {ours} mode");
            Err(Diagnostic::new(message).at(link.place.clone(), ""))
        }
    }
}

fn matches(whole: &Term, printed: &Term, is_elided: bool) -> bool {
    whole == printed || is_elided && whole.subterms().any(|part| part == printed)
}

fn replay(engine: &Engine, entries: Vec<Entry>) -> Vec<Replayed> {
    let (mut terms, mut before) = (Vec::new(), None::<Term>);
    for entry in entries {
        let (printed, mended) = (&entry.printed.0, entry.mended.as_ref().map(|((term, _), _)| term));
        let given = match &before {
            None => well_typed(engine, entry.mode, std::iter::once(printed).chain(mended)),
            Some(before) => reached(engine, entry.mode, before, &entry.reach),
        };
        let verdict = given.as_ref().map_err(|limit| *limit).and_then(|given| judge(given, &entry));
        let (verdict, given) = (verdict.unwrap_or_else(Verdict::Limit), given.unwrap_or_default());
        let goal = mended.unwrap_or(printed);
        let next = given.iter().find(|term| matches(term, goal, entry.is_elided));
        let instead = match verdict {
            Verdict::Misprint | Verdict::Informal => mended,
            Verdict::NotReproduced if next.is_none() => given.last(),
            _ => None,
        };
        let alone = || [Excerpt::of_lines([printed]), Excerpt::default()];
        let contrast = instead.map_or_else(alone, |instead| contrast::of_terms(printed, instead));
        let is_claim_false = verdict == Verdict::NotReproduced && next.is_some() && !entry.is_unfit;
        let note = if is_claim_false {
            Some("An equation that the paper states with it does not hold.".into())
        } else {
            entry.note
        };
        before = Some(next.or(given.last().filter(|_| entry.is_elided)).unwrap_or(goal).clone());
        terms.push(Replayed { verdict, contrast, note, place: entry.place });
    }
    terms
}

fn judge(given: &[Term], entry: &Entry) -> Result<Verdict, Limit> {
    let follows =
        |(term, claims): &Stated| Ok((*claims)? && given.iter().any(|it| matches(it, term, entry.is_elided)));
    Ok(match (follows(&entry.printed)?, &entry.mended) {
        (true, None) if !entry.is_unfit => Verdict::Reproduced,
        (true, _) => Verdict::NoMisprint,
        (false, Some((mended, verdict))) if !entry.is_unfit && follows(mended)? => *verdict,
        (false, _) => Verdict::NotReproduced,
    })
}

fn well_typed<'t>(
    engine: &Engine,
    mode: Mode,
    terms: impl Iterator<Item = &'t Term>,
) -> Result<Vec<Term>, Limit> {
    let kept =
        |term: &Term| is_well_typed(engine, mode, term).map(|typed| typed.then(|| term.clone())).transpose();
    terms.filter_map(kept).collect()
}

/// The terms that `from` reaches in that way.
fn reached(engine: &Engine, mode: Mode, from: &Term, reach: &Reach) -> Result<Vec<Term>, Limit> {
    let successors = |terms: &[Term], fits: &dyn Fn(&[&str]) -> bool| {
        let mut next = Vec::new();
        for term in terms {
            let steps = engine.successors(mode, term)?.into_iter();
            next.extend(steps.filter(|step| fits(&rules_of(engine, step))).map(|step| step.term));
        }
        next.sort();
        next.dedup();
        Ok(next)
    };
    engine.restart_clock();
    match reach {
        Reach::AnySteps => {
            let (found, cutoff) = explore(engine, mode, from);
            cutoff.map_or_else(|| Ok(found.nodes().map(|(term, _)| term).collect()), Err)
        }
        Reach::OneStep => successors(std::slice::from_ref(from), &|_| true),
        Reach::By(chains) => chains
            .iter()
            .try_fold(vec![from.clone()], |terms, chain| successors(&terms, &|used| used == named(chain))),
        Reach::Repeating(chain) => {
            let (mut all, mut last, most) = (Vec::new(), vec![from.clone()], engine.limits().steps);
            while !last.is_empty() {
                last = successors(&last, &|used| used.ends_with(&named(chain)))?;
                last.retain(|term| !all.contains(term));
                all.extend(last.iter().cloned());
                if all.len() as u64 > most {
                    return Err(Limit::Steps(most));
                }
            }
            Ok(all)
        }
    }
}

/// Papers name a congruence once, however many times in a row it applies.
fn rules_of<'e>(engine: &'e Engine, step: &Step) -> Vec<&'e str> {
    let mut used = engine.calculus.rule_names(&step.rules());
    used.dedup();
    used
}

fn named(chain: &str) -> Vec<&str> {
    let mut named: Vec<&str> = chain.split('/').collect();
    named.dedup();
    named
}
