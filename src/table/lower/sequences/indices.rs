//! What the indices of a rule say: which elements it singles out, and which runs lie between them.
//!
//! A *family* is a root and its primes, such as `e'`. Families that are numbered alike are on one *line*, which
//! the indices cut into segments: `e1, …, en` with `ej` makes a run, the single `j`, and another run.

use super::super::Draft;
use crate::syntax::{Builtin, Grammar, INDEX, Index, Metavariable, Role};
use crate::term::{Head, Term};
use rustc_hash::FxHashMap;

pub type Family = (String, usize);
/// An index letter, or the sum of two.
type Letter = (char, Option<char>);
/// The place after the element with this index: a letter, if it has one, plus an offset.
pub type Cut = (Option<Letter>, i64);

/// Elements from one cut to another, all written alike.
#[derive(Clone)]
pub struct Run {
    pub from: Cut,
    pub to: Cut,
    /// An element. Its metavariables that vary have the index `Indices::letter`.
    pub element: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Segment {
    line: usize,
    pub from: Cut,
    pub to: Cut,
}

impl Segment {
    pub fn is_single(&self) -> bool {
        self.from.0 == self.to.0
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Member {
    Family(Family),
    Letter(Letter),
}

pub struct Indices {
    /// The index of the element at hand, which the rule uses for nothing else.
    pub letter: char,
    /// The letters that have one value in the whole rule.
    fixed: Vec<char>,
    lines: FxHashMap<Member, usize>,
    segments: Vec<Vec<Segment>>,
    /// For each cut of a line, how many of its segments come before.
    places: FxHashMap<(usize, Cut), usize>,
}

/// What a first look at a rule finds.
#[derive(Default)]
pub struct Survey {
    pub runs: Vec<Run>,
    /// Pairs of a letter and the ends of a range that `∈` puts it in.
    pub ranges: Vec<(char, Cut, Cut)>,
    /// The metavariables outside runs: of the conclusion, then of each premise.
    pub others: Vec<Vec<Metavariable>>,
}

pub fn cut(index: &Index) -> Option<Cut> {
    match *index {
        Index::None => None,
        Index::Digits(ref digits) => Some((None, digits.parse::<u8>().ok()?.into())),
        Index::Variable(name, offset) => Some((Some((name, None)), offset)),
        Index::Sum(first, second) => Some((Some((first, Some(second))), 0)),
    }
}

pub fn before((letter, offset): Cut) -> Cut {
    (letter, offset - 1)
}

/// The cut for a letter or number of the builtin sort of indices.
pub fn index_cut(term: &Term) -> Cut {
    term.as_int().map_or_else(
        || (term.symbol().text().chars().next().map(|name| (name, None)), 0),
        |value| (None, value),
    )
}

fn index(cut: Cut) -> Index {
    match cut {
        (None, value) => Index::Digits(value.to_string()),
        (Some((name, None)), offset) => Index::Variable(name, offset),
        (Some((first, Some(second))), _) => Index::Sum(first, second),
    }
}

pub fn family(meta: &Metavariable) -> Family {
    (meta.root.clone(), meta.primes)
}

/// `term` with the index `to`, plus its offset, for each use of the letter `from`.
pub fn reindexed(grammar: &Grammar, term: &Term, from: char, (letter, base): Cut) -> Term {
    term.replace_metas(&mut |written| match grammar.metavariable(written)? {
        meta @ Metavariable { index: Index::Variable(name, offset), .. } if name == from => Some(
            Metavariable { index: index((letter, base + offset)), ..meta }
                .term()
                .with_origin(written.origin()),
        ),
        _ => None,
    })
}

impl Run {
    /// The run from `first` to `last`, if they differ only in one index.
    pub fn between(grammar: &Grammar, letter: char, first: &[Term], last: &[Term]) -> Option<Run> {
        fn merge(
            grammar: &Grammar,
            letter: char,
            first: &Term,
            last: &Term,
            ends: &mut Option<(Cut, Cut)>,
        ) -> Option<Term> {
            if first == last {
                return Some(last.clone());
            } else if let Some((ours, theirs)) = grammar.metavariable(first).zip(grammar.metavariable(last)) {
                let (from, to) = (before(cut(&ours.index)?), cut(&theirs.index)?);
                let (start, end) = *ends.get_or_insert((from, to));
                // In `μ0 | e1 … μ_{n-1} | en`, one index trails the other.
                let offset = to.1 - end.1;
                let is_alike = family(&ours) == family(&theirs)
                    && (from.0, to.0) == (start.0, end.0)
                    && from.1 - start.1 == offset;
                return is_alike.then(|| {
                    Metavariable { index: Index::Variable(letter, offset), ..theirs }
                        .term()
                        .with_origin(last.origin())
                });
            }
            let is_alike = first.head() == last.head()
                && first.kids().len() == last.kids().len()
                && !last.kids().is_empty();
            let kids = first
                .kids()
                .iter()
                .zip(last.kids())
                .map(|(ours, theirs)| merge(grammar, letter, ours, theirs, ends));
            let kids: Vec<Term> = is_alike.then(|| kids.collect::<Option<_>>())??;
            Some(Term::new(last.head(), &kids).with_origin(last.origin()))
        }
        let mut ends = None;
        let element: Vec<Term> = first
            .iter()
            .zip(last)
            .map(|(first, last)| merge(grammar, letter, first, last, &mut ends))
            .collect::<Option<_>>()?;
        let (from, to) = ends.filter(|_| first.len() == last.len())?;
        let metas = element.iter().flat_map(Term::metas).filter_map(|meta| grammar.metavariable(&meta));
        let lead = metas
            .filter_map(|meta| cut(&meta.index).filter(|it| it.0 == Some((letter, None))))
            .map(|it| it.1)
            .max()?;
        let element = element
            .iter()
            .map(|term| reindexed(grammar, term, letter, (Some((letter, None)), -lead)))
            .collect();
        Some(Run { from: (from.0, from.1 + lead), to: (to.0, to.1 + lead), element })
    }

    /// The run of elements like `last` that starts at `from`.
    pub fn up_to(grammar: &Grammar, letter: char, from: Cut, last: &[Term]) -> Option<Run> {
        let metas = last.iter().flat_map(Term::metas).filter_map(|meta| grammar.metavariable(&meta));
        let to @ (Some((name, None)), offset) =
            { metas }.find_map(|meta| cut(&meta.index).filter(|it| it.0.is_some()))?
        else {
            return None;
        };
        Some(Run {
            from,
            to,
            element: last
                .iter()
                .map(|term| reindexed(grammar, term, name, (Some((letter, None)), -offset)))
                .collect(),
        })
    }

    fn families(&self, grammar: &Grammar, letter: char) -> Vec<Family> {
        let metas = self.element.iter().flat_map(Term::metas).filter_map(|meta| grammar.metavariable(&meta));
        let (own, trailing): (Vec<_>, Vec<_>) = metas
            .filter(|meta| matches!(meta.index, Index::Variable(name, _) if name == letter))
            .partition(|meta| meta.index == Index::Variable(letter, 0));
        own.iter().map(family).filter(|it| trailing.iter().all(|other| family(other) != *it)).collect()
    }
}

/// An index letter that `draft` has no fixed use for.
pub fn spare_letter(grammar: &Grammar, draft: &Draft) -> Option<char> {
    let is_used = |letter: char, term: &Term| match term.head() {
        Head::META if term.number() == INDEX => index_cut(term).0 == Some((letter, None)),
        _ => grammar.metavariable(term).is_some_and(
            |meta| matches!(cut(&meta.index), Some((Some((a, b)), _)) if a == letter || b == Some(letter)),
        ),
    };
    let is_in_conclusion = |letter| draft.conclusion.term.subterms().any(|term| is_used(letter, term));
    let is_in_premise = |letter| draft.subterms().any(|term| is_used(letter, term));
    // `i` in the premises alone stands for each element already.
    let is_taken = |letter| {
        let names_range = |it: &crate::syntax::Parsed| {
            grammar.role(&it.term) == Role::Builtin(Builtin::InRange) && is_used(letter, &it.term)
        };
        is_in_conclusion(letter)
            || is_in_premise(letter) && (letter != 'i' || draft.premises.iter().any(names_range))
    };
    ['i', 'j', 'k', 'm', 'n'].into_iter().find(|&letter| !is_taken(letter))
}

impl Indices {
    /// The lines of a rule. Each bit of `merged` makes two single elements with a run between them one element.
    /// Gives none if `merged` has more bits than there are such runs.
    pub fn new(
        grammar: &Grammar,
        letter: char,
        survey: &Survey,
        mut merged: usize,
    ) -> Result<Option<Indices>, String> {
        let letters =
            |cut: Cut| cut.0.into_iter().flat_map(|(first, second)| [Some(first), second]).flatten();
        let ends = survey.runs.iter().flat_map(|run| [run.from, run.to]);
        let singled: Vec<char> =
            (survey.others[0].iter().filter_map(|meta| cut(&meta.index)).flat_map(letters))
                .chain(survey.ranges.iter().map(|range| range.0))
                .collect();
        let fixed: Vec<char> = ends.flat_map(letters).chain(singled.iter().copied()).collect();
        let mut indices = Indices {
            letter,
            fixed,
            lines: FxHashMap::default(),
            segments: Vec::new(),
            places: FxHashMap::default(),
        };

        for run in &survey.runs {
            let ends = [run.from, run.to].into_iter().filter_map(|cut| cut.0).map(Member::Letter);
            indices.join(ends.chain(run.families(grammar, letter).into_iter().map(Member::Family)));
        }
        for &(name, from, to) in &survey.ranges {
            indices.join([Some((name, None)), from.0, to.0].into_iter().flatten().map(Member::Letter));
        }
        for metas in &survey.others[1..] {
            let each = metas.iter().filter(|meta| indices.each_letter(meta).is_some());
            let threaded: Vec<Family> = each
                .clone()
                .filter(|meta| !matches!(meta.index, Index::Variable(_, 0)))
                .map(family)
                .collect();
            indices.join(
                each.map(family).filter(|it| !threaded.contains(it)).map(Member::Family).collect::<Vec<_>>(),
            );
        }
        let mut singles: Vec<(Family, Cut)> = survey
            .others
            .iter()
            .flatten()
            .filter(|meta| indices.each_letter(meta).is_none())
            .filter_map(|meta| Some((family(meta), cut(&meta.index)?)))
            .collect();
        singles.retain(|(family, cut)| {
            indices.lines.contains_key(&Member::Family(family.clone())) && *cut != (None, 0)
        });
        for (family, cut) in &singles {
            indices.join([Member::Family(family.clone())].into_iter().chain(cut.0.map(Member::Letter)));
        }

        let count = indices.lines.values().max().map_or(0, |last| last + 1);
        let mut cuts: Vec<Vec<Cut>> = vec![Vec::new(); count];
        let mut order: Vec<(Cut, Cut)> = Vec::new();
        for run in &survey.runs {
            cuts[indices.line_of(grammar, run)].extend([run.from, run.to]);
            order.push((run.from, run.to));
        }
        for &(name, from, to) in &survey.ranges {
            let own = (Some((name, None)), 0);
            cuts[indices.lines[&Member::Letter((name, None))]].extend([from, before(own), own, to]);
            order.extend([(from, own), (own, to)]);
        }
        for (family, cut) in singles {
            cuts[indices.lines[&Member::Family(family)]].extend([before(cut), cut]);
        }
        for (line, cuts) in cuts.into_iter().enumerate() {
            let cuts = in_order(cuts, &order, &singled)?;
            indices.cut_line(line, &cuts, &mut merged);
        }
        Ok((merged == 0).then_some(indices))
    }

    fn join(&mut self, members: impl IntoIterator<Item = Member>) {
        let members: Vec<Member> = members.into_iter().collect();
        let known: Vec<usize> = members.iter().filter_map(|member| self.lines.get(member).copied()).collect();
        let line =
            known.first().copied().unwrap_or_else(|| self.lines.values().max().map_or(0, |last| last + 1));
        self.lines.values_mut().filter(|it| known.contains(it)).for_each(|it| *it = line);
        self.lines.extend(members.into_iter().map(|member| (member, line)));
    }

    fn cut_line(&mut self, line: usize, cuts: &[Cut], merged: &mut usize) {
        let mut all: Vec<Segment> = Vec::new();
        for pair in cuts.windows(2) {
            if pair[0].0 == pair[1].0 {
                all.extend((pair[0].1..pair[1].1).map(|at| Segment {
                    line,
                    from: (pair[0].0, at),
                    to: (pair[0].0, at + 1),
                }));
            } else {
                all.push(Segment { line, from: pair[0], to: pair[1] });
            }
        }
        let (mut kept, mut at) = (Vec::new(), 0);
        self.places.extend(cuts.first().map(|&first| ((line, first), 0)));
        while let Some(&segment) = all.get(at) {
            if !segment.is_single()
                && at > 0
                && all[at - 1].is_single()
                && all.get(at + 1).is_some_and(Segment::is_single)
            {
                let is_merged = *merged & 1 == 1;
                *merged >>= 1;
                if is_merged {
                    self.places
                        .extend([((line, segment.to), kept.len() - 1), ((line, all[at + 1].to), kept.len())]);
                    at += 2;
                    continue;
                }
            }
            kept.push(segment);
            self.places.insert((line, segment.to), kept.len());
            at += 1;
        }
        self.segments.push(kept);
    }

    fn line_of(&self, grammar: &Grammar, run: &Run) -> usize {
        let members = run
            .families(grammar, self.letter)
            .into_iter()
            .map(Member::Family)
            .chain(run.to.0.map(Member::Letter));
        { members }.find_map(|member| self.lines.get(&member).copied()).unwrap_or(0)
    }

    /// The segments of `run`; none if it would have fewer than no elements.
    pub fn segments(&self, grammar: &Grammar, run: &Run) -> Option<Vec<Segment>> {
        let line = self.line_of(grammar, run);
        let [from, to] = [run.from, run.to].map(|cut| self.places.get(&(line, cut)).copied());
        self.segments.get(line)?.get(from?..to?).map(<[_]>::to_vec)
    }

    /// The letter of `meta`, if that stands for each element.
    pub fn each_letter(&self, meta: &Metavariable) -> Option<char> {
        match meta.index {
            Index::Variable(name, _) if !self.fixed.contains(&name) => Some(name),
            _ => None,
        }
    }

    /// The run of `element` over what the runs of each of its families cover, or else over their whole line.
    pub fn run_over(&self, grammar: &Grammar, survey: &Survey, element: Term) -> Option<Run> {
        let run = Run { from: (None, 0), to: (None, 0), element: vec![element] };
        let line = self.line_of(grammar, &run);
        let place = |cut: &Cut| self.places.get(&(line, *cut)).copied();
        let covered = |family: Option<&Family>| {
            let has =
                |it: &&Run| family.is_none_or(|family| it.families(grammar, self.letter).contains(family));
            let runs = survey.runs.iter().filter(|it| self.line_of(grammar, it) == line).filter(has);
            runs.clone().map(|it| it.from).min_by_key(place).zip(runs.map(|it| it.to).max_by_key(place))
        };
        let mut spans =
            Vec::from_iter(run.families(grammar, self.letter).iter().filter_map(|it| covered(Some(it))));
        if spans.is_empty() {
            spans.extend(covered(None));
        }
        let (from, to) =
            (spans.iter().map(|it| it.0).max_by_key(place)?, spans.iter().map(|it| it.1).min_by_key(place)?);
        Some(Run { from, to, ..run })
    }

    /// `term` with one name for each single element, however it is written.
    pub fn named(&self, grammar: &Grammar, term: &Term) -> Term {
        term.replace_metas(&mut |written| {
            let meta = grammar.metavariable(written)?;
            let line = *self.lines.get(&Member::Family(family(&meta)))?;
            let segment = self.segments[line].get(*self.places.get(&(line, before(cut(&meta.index)?)))?)?;
            segment.is_single().then(|| {
                Metavariable { index: index(segment.to), ..meta }.term().with_origin(written.origin())
            })
        })
    }
}

/// `cuts` from first to last. `order` has pairs that a run or a range puts in order.
fn in_order(mut cuts: Vec<Cut>, order: &[(Cut, Cut)], singled: &[char]) -> Result<Vec<Cut>, String> {
    let mut letters: Vec<Option<Letter>> = cuts.iter().map(|cut| cut.0).collect();
    letters.sort();
    letters.dedup();
    let is_length = |letter: Option<Letter>| {
        order.iter().any(|pair| pair.1 == (letter, 0))
            && letter
                .is_some_and(|it| !singled.contains(&it.0) || order.iter().all(|pair| pair.0.0 != letter))
    };
    let is_before = |a: Option<Letter>, b: Option<Letter>| {
        let is_part = matches!((a, b), (Some((a, None)), Some((b, Some(c)))) if a == b || a == c);
        a != b
            && (a.is_none()
                || is_part
                || order.iter().any(|pair| (pair.0.0, pair.1.0) == (a, b))
                || !is_length(a) && is_length(b))
    };
    let mut sorted = Vec::new();
    while !letters.is_empty() {
        let firsts: Vec<usize> = (0..letters.len())
            .filter(|&at| letters.iter().all(|&other| !is_before(other, letters[at])))
            .collect();
        let [first] = firsts[..] else {
            let names: Vec<String> =
                letters.iter().map(|&letter| format!("`{}`", index((letter, 0)))).collect();
            return Err(format!(
                "nothing says which of {} comes first; give each sequence metavariables of its own",
                names.join(" and ")
            ));
        };
        sorted.push(letters.remove(first));
    }
    cuts.sort_by_key(|cut| (sorted.iter().position(|letter| *letter == cut.0), cut.1));
    cuts.dedup();
    Ok(cuts)
}
