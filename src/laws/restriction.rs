//! Which variables of a statement must agree in family or shape, for it to be defined.

use super::domain::{Domain, distinct, tuple};
use crate::syntax::SortId;
use crate::term::Term;
use rustc_hash::FxHashSet;

/// A group of more members is not tried in two parts, but only without each one.
const WIDEST_SPLIT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Respect {
    /// The family of every atom of this sort.
    Family(SortId),
    Shape,
}

/// Variables, and perhaps a particular atom, that agree in one respect.
#[derive(Clone, PartialEq)]
pub struct Group {
    pub respect: Respect,
    pub members: Vec<Term>,
}

/// Finds the least groups that exclude every case in which a statement was undefined.
pub struct Restrictor<'d> {
    domain: &'d Domain,
    variables: &'d [Term],
    /// The strongest restriction that can be made.
    pub widest: Vec<Group>,
    /// For each undefined case, each widest group and each member: the families or shapes that it has.
    undefined: FxHashSet<Vec<Vec<Vec<Term>>>>,
}

impl<'d> Restrictor<'d> {
    /// For a statement about `variables`, written as `formula`.
    pub fn new(domain: &'d Domain, variables: &'d [Term], formula: &Term) -> Restrictor<'d> {
        let mut widest = Vec::new();
        for atoms in domain.atoms.iter().filter(|atoms| !atoms.same.is_empty()) {
            let holders = variables.iter().filter(|it| domain.can_hold(it.number(), atoms.sort));
            let particular = formula.subterms().filter(|it| domain.grammar().has_sort(it, atoms.sort));
            let particular: Vec<Term> = particular.filter_map(|it| domain.closed(it)).collect();
            // No variable can agree with particular atoms of two families.
            let anchor = particular
                .first()
                .filter(|first| particular.iter().all(|it| atoms.are_alike(domain, first, it)));
            if holders.clone().next().is_some() {
                let members = holders.chain(anchor).cloned().collect();
                widest.push(Group { respect: Respect::Family(atoms.sort), members });
            }
        }
        let trees: Vec<Term> = variables.iter().filter(|it| domain.is_shaped(it.number())).cloned().collect();
        widest.extend((trees.len() > 1).then_some(Group { respect: Respect::Shape, members: trees }));
        Restrictor { domain, variables, widest, undefined: FxHashSet::default() }
    }

    /// Whether `values` meet every restriction that could be made.
    pub fn is_uniform(&self, values: &[Term]) -> bool {
        self.widest.iter().all(|group| self.meets(group, values))
    }

    pub fn meets(&self, group: &Group, values: &[Term]) -> bool {
        agree(self.features(group, values).iter())
    }

    pub fn note_undefined(&mut self, values: &[Term]) {
        self.undefined.insert(self.widest.iter().map(|group| self.features(group, values)).collect());
    }

    fn features(&self, group: &Group, values: &[Term]) -> Vec<Vec<Term>> {
        let (domain, grammar) = (self.domain, self.domain.grammar());
        let of_member = |member: &Term| {
            let value = self.variables.iter().position(|it| it == member).map_or(member, |at| &values[at]);
            let Respect::Family(sort) = group.respect else { return vec![skeleton(domain, value)] };
            let atoms = domain.atoms_of(sort).expect("only atoms have families");
            let (mut found, mut open) = (Vec::new(), vec![value]);
            while let Some(part) = open.pop() {
                match grammar.has_sort(part, sort) {
                    true => found.push(atoms.family(domain, part)),
                    false => open.extend(part.kids()),
                }
            }
            distinct(found)
        };
        group.members.iter().map(of_member).collect()
    }

    /// Groups that exclude each undefined case, and would not if a member left or a group were split.
    pub fn least(&self) -> Vec<Group> {
        let everyone = |(at, group): (usize, &Group)| (at, (0..group.members.len()).collect());
        let mut groups: Vec<Part> = self.widest.iter().enumerate().map(everyone).collect();
        while let Some(weaker) = weakenings(&groups).into_iter().find(|weaker| self.suffice(weaker)) {
            groups = weaker;
        }
        let group = |(at, members): &Part| Group {
            respect: self.widest[*at].respect,
            members: members.iter().map(|&member| self.widest[*at].members[member].clone()).collect(),
        };
        groups.iter().map(group).collect()
    }

    fn suffice(&self, groups: &[Part]) -> bool {
        self.undefined.iter().all(|case| {
            groups.iter().any(|(at, members)| !agree(members.iter().map(|&member| &case[*at][member])))
        })
    }
}

/// The number of a widest group, and the numbers of some of its members.
type Part = (usize, Vec<usize>);

/// Each way to drop one of `groups`, drop a member from one, or split one in two.
fn weakenings(groups: &[Part]) -> Vec<Vec<Part>> {
    let mut found = Vec::new();
    for (index, (at, members)) in groups.iter().enumerate() {
        let mut replace = |parts: &[Vec<usize>]| {
            let parts = parts.iter().filter(|part| !part.is_empty()).map(|part| (*at, part.clone()));
            found.push([&groups[..index], &parts.collect::<Vec<_>>(), &groups[index + 1..]].concat());
        };
        replace(&[]);
        for left in members {
            replace(&[members.iter().copied().filter(|member| member != left).collect()]);
        }
        for chosen in (1..1 << (members.len().min(WIDEST_SPLIT) - 1)).map(|bits: usize| bits << 1) {
            let side =
                |bit| (0..members.len()).filter(move |at| chosen >> at & 1 == bit).map(|at| members[at]);
            replace(&[side(0).collect(), side(1).collect()]);
        }
    }
    found
}

fn agree<'f>(members: impl Iterator<Item = &'f Vec<Term>>) -> bool {
    let mut features = members.flatten();
    features.next().is_none_or(|first| features.all(|other| other == first))
}

/// `tree` with nothing in its leaves.
fn skeleton(domain: &Domain, tree: &Term) -> Term {
    match domain.shaped.is_some_and(|shaped| domain.grammar().has_sort(tree, shaped.leaf)) {
        true => tuple(&[]),
        false => tree.map_kids(|_, kid| skeleton(domain, kid)),
    }
}
