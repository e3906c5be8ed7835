//! What the variables of a law range over: atoms, which are never looked into, and the data that
//! the grammar builds from them.

use super::preorder::{Fact, MOST_RELATED};
use super::schema;
use crate::limits::Limits;
use crate::source::{Diagnostic, Text};
use crate::syntax::{Builtin, Dialect, Grammar, Index, Item, Metavariable, Role, SortId, SortKind};
use crate::table::{Calculus, Definition, Primitive};
use crate::term::{Head, Symbol, Term};
use std::rc::Rc;

pub struct Atoms {
    pub sort: SortId,
    /// All the atoms of one statement agree on their children of these sorts.
    same: Vec<SortId>,
    pub samples: Vec<Sample>,
}

/// An atom that enumeration uses, and a leaf that prints as its name.
pub struct Sample {
    pub value: Term,
    pub name: Term,
}

/// A sort of trees. Its variables in one statement differ only in their leaves.
#[derive(Clone, Copy)]
pub struct Shaped {
    pub sort: SortId,
    pub leaf: SortId,
}

pub struct Domain {
    pub calculus: Rc<Calculus>,
    pub atoms: Vec<Atoms>,
    pub shaped: Option<Shaped>,
    /// The judgment that is the `Implies` primitive, and the sort that it relates.
    pub implies: Option<(Head, SortId)>,
}

impl Domain {
    pub fn new(calculus: Rc<Calculus>, table: &schema::Laws) -> Result<Domain, Diagnostic> {
        let grammar = &calculus.grammar;
        let mut relations = calculus.relations.iter().flatten();
        let implies = relations
            .find(|relation| relation.definition == Definition::Primitive(Primitive::Implies))
            .and_then(|relation| Some((relation.head, grammar.signatures(relation.head, 2).next()?[0])));
        let mut atoms: Vec<Atoms> = Vec::new();
        for entry in &table.atoms {
            let read = Atoms::read(grammar, entry)?;
            if atoms.iter().any(|earlier| earlier.sort == read.sort) {
                return Err(entry.sort.fault("duplicate name: this sort is listed twice"));
            }
            atoms.push(read);
        }
        let mut domain = Domain { calculus, atoms, shaped: None, implies };
        domain.shaped = table.shaped.as_ref().map(|root| domain.read_shaped(root)).transpose()?;
        Ok(domain)
    }

    fn read_shaped(&self, root: &Text) -> Result<Shaped, Diagnostic> {
        let sort = sort_of(self.grammar(), root)?;
        let branches = |(_, kids): &(Head, Vec<SortId>)| kids.iter().all(|&kid| kid == sort);
        match (&self.grammar().sorts[sort].subsorts[..], self.forms(sort)) {
            (&[leaf], Some(forms)) if forms.iter().all(branches) && self.is_simple(leaf) => {
                Ok(Shaped { sort, leaf })
            }
            _ => Err(root
                .fault("this sort is not one of trees")
                .note("a shaped sort includes one sort of data, its leaves, and its forms hold only itself")),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.calculus.grammar
    }

    pub fn atoms_of(&self, sort: SortId) -> Option<&Atoms> {
        self.atoms.iter().find(|atoms| atoms.sort == sort)
    }

    /// The constructors that `sort` has and none of its subsorts has.
    fn own_heads(&self, sort: SortId) -> impl Iterator<Item = Head> {
        let grammar = self.grammar();
        let inherited = grammar.sorts[sort].includes & !(1 << sort);
        let all = grammar.constructors.iter().filter(|it| it.role == Role::Data);
        all.filter(move |it| it.sorts >> sort & 1 == 1 && it.sorts & inherited == 0).map(|it| it.head)
    }

    fn holes(&self, head: Head) -> Option<Vec<SortId>> {
        let holes = self.grammar().items(head).iter().filter_map(|item| match *item {
            Item::Terminal(_) => None,
            Item::Hole { sort, .. } => Some(Some(sort)),
            Item::Repeat { .. } | Item::List { .. } => Some(None),
        });
        holes.collect()
    }

    /// The own forms of `sort` with the sorts of their children, unless it is atoms or is more than data.
    pub fn forms(&self, sort: SortId) -> Option<Vec<(Head, Vec<SortId>)>> {
        let grammar = self.grammar();
        if grammar.sorts[sort].kind != SortKind::Plain || self.atoms_of(sort).is_some() {
            return None;
        }
        let form =
            |head| Some((head, self.holes(head).filter(|_| grammar.constructor(head).binders.is_empty())?));
        self.own_heads(sort).map(form).collect()
    }

    /// The sorts of data that a value of `sort` can hold; none if it can hold more than data and atoms.
    fn data_within(&self, sort: SortId) -> Option<Vec<SortId>> {
        let (mut found, mut open) = (Vec::new(), vec![sort]);
        while let Some(sort) = open.pop() {
            if self.atoms_of(sort).is_none() && !found.contains(&sort) {
                found.push(sort);
                open.extend(self.forms(sort)?.into_iter().flat_map(|(_, kids)| kids));
                open.extend(&self.grammar().sorts[sort].subsorts);
            }
        }
        Some(found)
    }

    pub fn is_enumerable(&self, sort: SortId) -> bool {
        self.data_within(sort).is_some()
    }

    /// Whether `sort` is atoms, or data in which every value has one least sort.
    pub fn is_simple(&self, sort: SortId) -> bool {
        let flat = |sort: &SortId| self.grammar().sorts[*sort].subsorts.is_empty();
        self.data_within(sort).is_some_and(|sorts| sorts.iter().all(flat))
    }

    /// The simple or shaped sort that has the constructor `head`, and the sorts of its children.
    pub fn home_of(&self, head: Head) -> Option<(SortId, Vec<SortId>)> {
        let usable = |&sort: &SortId| self.is_simple(sort) || self.shaped.is_some_and(|it| it.sort == sort);
        let owns = |&sort: &SortId| self.own_heads(sort).any(|own| own == head);
        let sort = (0..self.grammar().sorts.len()).find(owns).filter(usable)?;
        let holes = self.holes(head).filter(|_| !self.grammar().items(head).is_empty())?;
        (holes.is_empty() || self.atoms_of(sort).is_none()).then_some((sort, holes))
    }

    /// A metavariable of `sort` that is not `taken`, with `index` and as few primes as that allows.
    pub fn fresh(&self, sort: SortId, index: Index, taken: &[Term]) -> Term {
        let root = self.grammar().sorts[sort].roots[0].clone();
        let mut name = Metavariable { root, sort, index, primes: 0 };
        while taken.contains(&name.term()) {
            name.primes += 1;
        }
        name.term()
    }

    /// `formulas`, with a metavariable for each pattern that spells out an arbitrary atom. They stay
    /// as they are if the parts of such a pattern are used apart from it.
    pub fn with_opaque_atoms(&self, formulas: &[Term]) -> Vec<Term> {
        let mut taken: Vec<Term> = formulas.iter().flat_map(Term::metas).collect();
        let (mut names, mut own_parts) = (Vec::<(Term, Term)>::new(), Vec::new());
        for pattern in formulas.iter().flat_map(Term::subterms) {
            let Some((sort, parts)) = self.arbitrary_atom(pattern) else { continue };
            if names.iter().any(|(known, _)| known == pattern) {
                continue;
            }
            // Patterns that differ in what atoms share say more than variables would.
            let differs = |(known, _): &(Term, Term)| {
                known.head() == pattern.head() && self.shared(known) != self.shared(pattern)
            };
            if parts.iter().any(|part| own_parts.contains(part)) || names.iter().any(differs) {
                return formulas.to_vec();
            }
            let written = parts.first().and_then(|part| self.grammar().metavariable(part));
            let name = self.fresh(sort, written.map_or(Index::None, |it| it.index), &taken);
            taken.push(name.clone());
            own_parts.extend(parts);
            names.push((pattern.clone(), name));
        }
        let opaque: Vec<Term> = formulas.iter().map(|formula| replaced(formula, &names)).collect();
        let is_part = |meta: Term| names.iter().any(|(pattern, _)| pattern.kids().contains(&meta));
        if opaque.iter().flat_map(Term::metas).any(is_part) { formulas.to_vec() } else { opaque }
    }

    /// If every atom of some sort fits `pattern`: that sort, and the children that tell atoms apart.
    fn arbitrary_atom(&self, pattern: &Term) -> Option<(SortId, Vec<Term>)> {
        let (grammar, head, kids) = (self.grammar(), pattern.head(), pattern.kids());
        let is_only_form = |atoms: &&Atoms| {
            grammar.sorts[atoms.sort].subsorts.is_empty() && self.own_heads(atoms.sort).eq([head])
        };
        let atoms = self.atoms.iter().find(is_only_form)?;
        let holes = self.holes(head)?;
        let general = kids.iter().zip(&holes).all(|(kid, &hole)| kid.is_meta() && kid.number() == hole);
        let varies = |at: &usize| !grammar.is_binder(head, *at) && !atoms.same.contains(&holes[*at]);
        (general && !kids.is_empty() && pattern.metas().len() == kids.len())
            .then(|| (atoms.sort, (0..kids.len()).filter(varies).map(|at| kids[at].clone()).collect()))
    }

    /// `formulas`, with a new variable for each particular atom that has what the samples share.
    pub fn generalised(&self, formulas: &[Term]) -> Vec<Term> {
        let mut taken: Vec<Term> = formulas.iter().flat_map(Term::metas).collect();
        let mut names: Vec<(Term, Term)> = Vec::new();
        for part in formulas.iter().flat_map(Term::subterms).filter(|part| !part.has_metas()) {
            let atoms = self.atoms.iter().find(|atoms| self.is_like_samples(part, atoms));
            if let Some(atoms) = atoms.filter(|_| names.iter().all(|(known, _)| known != part)) {
                taken.push(self.fresh(atoms.sort, Index::None, &taken));
                names.push((part.clone(), taken[taken.len() - 1].clone()));
            }
        }
        formulas.iter().map(|formula| replaced(formula, &names)).collect()
    }

    fn is_like_samples(&self, term: &Term, atoms: &Atoms) -> bool {
        let sample = &atoms.samples[0].value;
        term.head() == sample.head()
            && term.subterms().all(|part| self.grammar().role(part) == Role::Data)
            && self.holes(term.head()).is_some()
            && self.shared(term) == self.shared(sample)
    }

    /// The children of `atom` on which all the atoms of a statement agree, with their positions and sorts.
    fn shared(&self, atom: &Term) -> Vec<(usize, SortId, Term)> {
        let same =
            self.atoms.iter().filter(|it| self.grammar().has_sort(atom, it.sort)).flat_map(|it| &it.same);
        let holes = self.holes(atom.head()).filter(|_| !atom.kids().is_empty()).unwrap_or_default();
        let kids =
            holes.into_iter().zip(atom.kids()).enumerate().map(|(at, (sort, kid))| (at, sort, kid.clone()));
        kids.filter(|(_, sort, _)| same.clone().any(|same| same == sort)).collect()
    }

    /// The ways to change what the samples share, such as their base type, as replacements for them.
    /// The first changes nothing.
    pub fn families(&self) -> Vec<Vec<(Term, Term)>> {
        let mut families = vec![Vec::new()];
        for atoms in &self.atoms {
            let first = &atoms.samples[0].value;
            for (at, sort, usual) in self.shared(first) {
                let constants = self.forms(sort).into_iter().flatten().filter(|(_, kids)| kids.is_empty());
                for other in constants.map(|(head, _)| Term::new(head, &[])).filter(|other| *other != usual) {
                    let changed =
                        |it: &Term| it.map_kids(|index, kid| if index == at { &other } else { kid }.clone());
                    let samples =
                        atoms.samples.iter().map(|it| &it.value).filter(|it| it.head() == first.head());
                    families.push(samples.map(|it| (it.clone(), changed(it))).collect());
                }
            }
        }
        families
    }

    /// Whether the particular atoms in `formula` share what the samples of `family` do.
    pub fn suits(&self, family: &[(Term, Term)], formula: &Term) -> bool {
        self.atoms.iter().map(|atoms| replaced(&atoms.samples[0].value, family)).all(|sample| {
            let mut particulars =
                formula.subterms().filter(|it| it.head() == sample.head() && !it.has_metas());
            particulars.all(|atom| self.shared(atom) == self.shared(&sample))
        })
    }

    /// `term` with each sample's name in its place.
    pub fn named(&self, term: &Term) -> Term {
        let samples = self.atoms.iter().flat_map(|atoms| &atoms.samples);
        replaced(term, &samples.map(|it| (it.value.clone(), it.name.clone())).collect::<Vec<_>>())
    }

    pub fn formula(&self, builtin: Builtin, kids: &[Term]) -> Term {
        Term::new(self.grammar().builtin(builtin), kids)
    }

    /// `conclusion when premises`.
    pub fn conditional(&self, conclusion: Term, premises: impl IntoIterator<Item = Term>) -> Term {
        match premises.into_iter().reduce(|all, next| self.formula(Builtin::And, &[all, next])) {
            Some(all) => self.formula(Builtin::When, &[conclusion, all]),
            None => conclusion,
        }
    }

    /// The fact that `formula` states, if it is an implication between variables or denies one.
    pub fn read_fact(&self, formula: &Term) -> Option<Fact> {
        match (self.grammar().role(formula), formula.kids()) {
            (Role::Builtin(Builtin::Not), [denied]) => {
                self.read_fact(denied).map(|fact| Fact { holds: !fact.holds, ..fact })
            }
            (_, [from, to]) if formula.head() == self.implies?.0 && from.is_meta() && to.is_meta() => {
                Some(Fact { pair: [from.clone(), to.clone()], holds: true })
            }
            _ => None,
        }
    }

    pub fn write_fact(&self, fact: &Fact) -> Term {
        let formula = Term::new(self.implies.expect("a fact comes from this judgment").0, &fact.pair);
        if fact.holds { formula } else { self.formula(Builtin::Not, &[formula]) }
    }
}

impl Atoms {
    fn read(grammar: &Grammar, table: &schema::Atoms) -> Result<Atoms, Diagnostic> {
        let sort = sort_of(grammar, &table.sort)?;
        if !(1..=MOST_RELATED).contains(&table.samples.len()) {
            return Err(table.sort.fault(format!("a sort of atoms has from 1 to {MOST_RELATED} samples")));
        }
        let mut samples: Vec<Sample> = Vec::new();
        for (name, text) in &table.samples {
            let value = grammar.parse(text, &[sort], Dialect::Program, &Limits::default())?.term;
            if samples.iter().any(|earlier| earlier.value == value) {
                return Err(text.fault("this sample is the same as another"));
            }
            samples.push(Sample { value, name: Term::atom(Head::ALIAS, Symbol::new(name)) });
        }
        let same = table.same.iter().map(|root| sort_of(grammar, root)).collect::<Result<_, _>>()?;
        Ok(Atoms { sort, same, samples })
    }
}

fn sort_of(grammar: &Grammar, root: &Text) -> Result<SortId, Diagnostic> {
    let unknown = || root.fault(format!("unknown sort: no sort has the root `{}`", root.value));
    grammar.sort_of_root(root).ok_or_else(unknown)
}

/// `term` with the second of each pair in place of the first, all at once.
pub fn replaced(term: &Term, pairs: &[(Term, Term)]) -> Term {
    match pairs.iter().find(|(old, _)| old == term) {
        Some((_, new)) => new.clone(),
        None => term.map_kids(|_, kid| replaced(kid, pairs)),
    }
}
