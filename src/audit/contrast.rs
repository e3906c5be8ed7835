//! Where two rules, lists of clauses or terms differ, for showing. `alike` says whether they do.

use super::alike::{Inference, Renaming, alike, same_node};
use crate::syntax::Grammar;
use crate::term::{Term, deep};

/// The way from a term to one of its parts.
pub type Path = Vec<usize>;

#[derive(Clone)]
pub struct Marked {
    pub term: Term,
    pub marks: Vec<Path>,
}

/// Premises over a conclusion, or with no conclusion a list of clauses or terms.
#[derive(Clone, Default)]
pub struct Excerpt {
    pub lines: Vec<Marked>,
    pub conclusion: Option<Marked>,
}

pub type Contrast = [Excerpt; 2];

impl Marked {
    fn plain(term: &Term) -> Marked {
        Marked { term: term.clone(), marks: Vec::new() }
    }

    fn whole(term: &Term) -> Marked {
        Marked { term: term.clone(), marks: vec![Path::new()] }
    }
}

impl Excerpt {
    pub fn of_rule(rule: &Inference) -> Excerpt {
        Excerpt { conclusion: Some(Marked::plain(&rule.conclusion)), ..Excerpt::of_lines(&rule.premises) }
    }

    pub fn of_lines<'t>(lines: impl IntoIterator<Item = &'t Term>) -> Excerpt {
        Excerpt { lines: lines.into_iter().map(Marked::plain).collect(), conclusion: None }
    }
}

/// How metavariables correspond: by name, or as they are first met.
#[derive(Clone)]
struct Alignment(Option<Renaming>);

impl Alignment {
    /// The parts in which two terms differ, and their total size.
    fn differences(&mut self, ours: &Term, theirs: &Term) -> (Vec<Path>, u32) {
        if let Some(renaming) = self.0.as_mut().filter(|_| ours.is_meta() && theirs.is_meta()) {
            return if renaming.pair(ours, theirs) { (Vec::new(), 0) } else { (vec![Path::new()], 1) };
        }
        if !same_node(ours, theirs) {
            return (vec![Path::new()], ours.size().max(theirs.size()));
        }
        let (mut paths, mut size) = (Vec::new(), 0_u32);
        for (at, (left, right)) in ours.kids().iter().zip(theirs.kids()).enumerate() {
            let (below, cost) = deep(|| self.differences(left, right));
            paths.extend(below.into_iter().map(|path| [vec![at], path].concat()));
            size = size.saturating_add(cost);
        }
        (paths, size)
    }

    /// Pairs off the closest lines first. A line that is left over is marked whole.
    fn lines(&mut self, ours: &[Term], theirs: &[Term], is_rule: bool) -> (Contrast, u32) {
        let mut sides = [ours, theirs].map(|lines| lines.iter().map(Marked::whole).collect::<Vec<_>>());
        let pairs = (0..ours.len()).flat_map(|left| (0..theirs.len()).map(move |right| (left, right)));
        let mut pairs: Vec<_> =
            pairs.filter(|&(left, right)| ours[left].head() == theirs[right].head()).collect();
        let mut size: u32 = ours.iter().chain(theirs).map(Term::size).sum();
        loop {
            let distance =
                |&(left, right): &(usize, usize)| self.clone().differences(&ours[left], &theirs[right]).1;
            let Some((left, right)) = pairs.iter().copied().min_by_key(distance) else { break };
            // The premises of a rule share their metavariables; clauses do not.
            let mut own = self.clone();
            let (marks, cost) =
                if is_rule { &mut *self } else { &mut own }.differences(&ours[left], &theirs[right]);
            size = size + cost - ours[left].size() - theirs[right].size();
            (sides[0][left].marks, sides[1][right].marks) = (marks.clone(), marks);
            pairs.retain(|pair| pair.0 != left && pair.1 != right);
        }
        (sides.map(|lines| Excerpt { lines, conclusion: None }), size)
    }
}

/// Whichever way to align metavariables marks the least, as long as it marks something.
fn least(contrast: impl Fn(Alignment) -> (Contrast, u32)) -> Contrast {
    let [by_name, as_met] = [None, Some(Renaming::default())].map(|renaming| contrast(Alignment(renaming)));
    if (1..by_name.1).contains(&as_met.1) { as_met.0 } else { by_name.0 }
}

pub fn of_rules(ours: &Inference, theirs: &Inference) -> Contrast {
    least(|mut alignment| {
        let (marks, cost) = alignment.differences(&ours.conclusion, &theirs.conclusion);
        let (mut sides, size) = alignment.lines(&ours.premises, &theirs.premises, true);
        for (side, rule) in sides.iter_mut().zip([ours, theirs]) {
            side.conclusion = Some(Marked { term: rule.conclusion.clone(), marks: marks.clone() });
        }
        (sides, size + cost)
    })
}

/// The clauses that only one list has; if there are none, those that are in another order.
pub fn of_clauses(grammar: &Grammar, ours: &[Term], theirs: &[Term]) -> Contrast {
    let (mut only_ours, mut only_theirs) = (Vec::new(), theirs.to_vec());
    for clause in ours {
        match only_theirs.iter().position(|other| alike(grammar, clause, other)) {
            Some(at) => _ = only_theirs.remove(at),
            None => only_ours.push(clause.clone()),
        }
    }
    if !only_ours.is_empty() || !only_theirs.is_empty() {
        return least(|mut alignment| alignment.lines(&only_ours, &only_theirs, false));
    }
    let moved = || ours.iter().zip(theirs).filter(|(left, right)| !alike(grammar, *left, *right));
    let (ours, theirs) = moved().map(|(left, right)| (Marked::whole(left), Marked::whole(right))).unzip();
    [ours, theirs].map(|lines| Excerpt { lines, conclusion: None })
}

pub fn of_terms(ours: &Term, theirs: &Term) -> Contrast {
    let marks = Alignment(None).differences(ours, theirs).0;
    [ours, theirs].map(|term| Excerpt {
        lines: vec![Marked { term: term.clone(), marks: marks.clone() }],
        conclusion: None,
    })
}
