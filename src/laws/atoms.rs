//! The sorts that laws do not look into: their samples, families and constants.
//!
//! Atoms are of one family if they agree on the children that the table lists under `same`. For λh,
//! a family is the refinements of one base type.

use super::domain::{Domain, distinct, replaced, tuple};
use super::schema;
use crate::limits::Limits;
use crate::source::Diagnostic;
use crate::syntax::{Dialect, Index, Role, SortId, SortKind};
use crate::term::{Head, Symbol, Term};

const MOST_SAMPLES: usize = 4;
/// The most constants of one sort that enumeration tries.
const MOST_CONSTANTS: usize = 8;

pub struct Atoms {
    pub sort: SortId,
    /// The sorts of the children that make up an atom's family.
    pub same: Vec<SortId>,
    /// A leaf that prints as each sample's name.
    pub names: Vec<Term>,
    /// The samples as the table gives them, and then as they would be in each other family.
    pub families: Vec<Vec<Term>>,
}

impl Atoms {
    pub fn read(domain: &Domain, table: &schema::Atoms) -> Result<Atoms, Diagnostic> {
        let sort = domain.sort_named(&table.sort)?;
        if !(1..=MOST_SAMPLES).contains(&table.samples.len()) {
            return Err(table.sort.fault(format!("a sort of atoms has from 1 to {MOST_SAMPLES} samples")));
        }
        let same = table.same.iter().map(|root| domain.sort_named(root)).collect::<Result<_, _>>()?;
        let mut atoms = Atoms { sort, same, names: Vec::new(), families: Vec::new() };
        let mut samples: Vec<Term> = Vec::new();
        for (name, text) in &table.samples {
            let value = domain.grammar().parse(text, &[sort], Dialect::Program, &Limits::default())?.term;
            if samples.contains(&value) {
                return Err(text.fault("this sample is the same as another"));
            } else if samples.first().is_some_and(|first| !atoms.are_alike(domain, first, &value)) {
                return Err(text.fault("the samples differ in what `same` says that they share"));
            }
            samples.push(value);
            atoms.names.push(Term::atom(Head::ALIAS, Symbol::new(name)));
        }
        let moved: Vec<Vec<Term>> = samples.iter().map(|it| atoms.in_each_family(domain, it)).collect();
        let count = moved.iter().map(Vec::len).min().unwrap_or(0);
        let others = (0..count).map(|family| moved.iter().map(|it| it[family].clone()).collect());
        atoms.families = distinct([samples].into_iter().chain(others));
        Ok(atoms)
    }

    pub fn samples(&self) -> &[Term] {
        &self.families[0]
    }

    /// The positions and sorts of the children of `atom` that make up its family.
    pub fn family_holes(&self, domain: &Domain, atom: &Term) -> Vec<(usize, SortId)> {
        let holes = domain.holes(atom.head()).filter(|holes| holes.len() == atom.kids().len());
        holes.into_iter().flatten().enumerate().filter(|(_, sort)| self.same.contains(sort)).collect()
    }

    pub fn family(&self, domain: &Domain, atom: &Term) -> Term {
        let kids = self.family_holes(domain, atom).into_iter().map(|(at, _)| atom.kids()[at].clone());
        tuple(&kids.collect::<Vec<_>>())
    }

    pub fn are_alike(&self, domain: &Domain, one: &Term, other: &Term) -> bool {
        self.family(domain, one) == self.family(domain, other)
    }

    /// `atom` with each choice of constants for the children that make up its family.
    fn in_each_family(&self, domain: &Domain, atom: &Term) -> Vec<Term> {
        let mut found = vec![atom.clone()];
        for (at, sort) in self.family_holes(domain, atom) {
            let forms = domain.forms(sort).into_iter().flatten().filter(|(_, kids)| kids.is_empty());
            let constants: Vec<Term> = forms.map(|(head, _)| Term::new(head, &[])).collect();
            let with = |atom: &Term, constant: &Term| {
                atom.map_kids(|index, kid| if index == at { constant } else { kid }.clone())
            };
            if !constants.is_empty() {
                found = found.iter().flat_map(|atom| constants.iter().map(|it| with(atom, it))).collect();
            }
        }
        found
    }

    /// The particular atoms in `formulas`, and in the clauses and rules that those can use. A pattern
    /// that is open only in its family gives one for each family.
    pub fn constants(&self, domain: &Domain, formulas: &[Term]) -> Vec<Term> {
        let (mut texts, mut heads, mut found) = (formulas.to_vec(), Vec::new(), Vec::new());
        let mut next = 0;
        while let Some(text) = texts.get(next).cloned() {
            next += 1;
            for part in text.subterms().filter(|part| !part.is_meta()) {
                if domain.grammar().has_sort(part, self.sort) {
                    let all = if domain.closed(part).is_some() {
                        vec![part.clone()]
                    } else {
                        self.in_each_family(domain, part)
                    };
                    found.extend(all.iter().filter_map(|atom| domain.closed(atom)));
                }
                let relation = domain.calculus.relation(part.head()).filter(|it| !heads.contains(&it.head));
                heads.extend(relation.map(|it| it.head));
                for instance in relation.iter().flat_map(|it| &it.instances) {
                    let guards = instance.conditions.iter().map(|it| &it.written);
                    texts.extend(instance.written.iter().chain(guards).cloned());
                }
            }
        }
        distinct(found).into_iter().take(MOST_CONSTANTS).collect()
    }
}

impl Domain {
    /// `term`, reading each variable of the calculus in it as a name, and with those bound.
    pub fn with_names(&self, term: &Term) -> Term {
        let name = |meta: Term| match self.grammar().sorts[meta.number()].kind {
            SortKind::Variable(head) if self.atoms_of(meta.number()).is_none() => {
                Some((meta.clone(), Term::name(head, meta.symbol())))
            }
            _ => None,
        };
        let names: Vec<_> = term.metas().into_iter().filter_map(name).collect();
        self.grammar().bind_names(&replaced(term, &names))
    }

    /// The value that `written` spells, if it is one value.
    pub fn closed(&self, written: &Term) -> Option<Term> {
        let value = self.with_names(written);
        let is_data = value.subterms().all(|part| self.grammar().role(part) == Role::Data);
        let is_open = value.has_metas() || written.has_metas() && value.has_names() || value.loose() > 0;
        (is_data && !is_open && value.head() != Head::HINT).then(|| value.without_origins())
    }

    /// `term` with each sample's name in its place.
    pub fn named(&self, term: &Term) -> Term {
        let pairs =
            self.atoms.iter().flat_map(|it| it.samples().iter().cloned().zip(it.names.iter().cloned()));
        replaced(term, &pairs.collect::<Vec<_>>())
    }

    /// If `pattern` has a different metavariable for each child, and every atom of some sort fits it:
    /// those atoms, and the children that tell atoms of one family apart.
    fn arbitrary_atom(&self, pattern: &Term) -> Option<(&Atoms, Vec<Term>)> {
        let (grammar, head, kids) = (self.grammar(), pattern.head(), pattern.kids());
        let atoms = self.atoms.iter().find(|atoms| self.is_only_form(atoms.sort, head))?;
        let holes = self.holes(head)?;
        let general = kids.iter().zip(&holes).all(|(kid, &hole)| self.is_any(kid, hole));
        let varies = |at: &usize| !grammar.is_binder(head, *at) && !atoms.same.contains(&holes[*at]);
        (general && !kids.is_empty() && pattern.metas().len() == kids.len())
            .then(|| (atoms, (0..kids.len()).filter(varies).map(|at| kids[at].clone()).collect()))
    }

    /// Whether `term` is a metavariable that matches everything of `sort`.
    pub fn is_any(&self, term: &Term, sort: SortId) -> bool {
        term.is_meta() && term.number() == sort && self.grammar().subgrammar_of(term).is_none()
    }

    pub fn is_only_form(&self, sort: SortId, head: Head) -> bool {
        let declared = &self.grammar().sorts[sort];
        declared.kind == SortKind::Plain && declared.subsorts.is_empty() && self.own_heads(sort).eq([head])
    }

    /// `formula` with a metavariable for each pattern that spells out an arbitrary atom, and those
    /// metavariables, which are of one family. It stays as it is if the parts of such a pattern are
    /// used apart from it.
    pub fn with_opaque_atoms(&self, formula: &Term) -> (Term, Vec<Term>) {
        let unchanged = (formula.clone(), Vec::new());
        let mut taken = formula.metas();
        let (mut names, mut own_parts) = (Vec::<(Term, Term)>::new(), Vec::new());
        for pattern in distinct(formula.subterms()) {
            let Some((atoms, parts)) = self.arbitrary_atom(pattern) else { continue };
            let differs = |(known, _): &(Term, Term)| {
                known.head() == pattern.head() && !atoms.are_alike(self, known, pattern)
            };
            if parts.iter().any(|part| own_parts.contains(part)) || names.iter().any(differs) {
                return unchanged;
            }
            let written = parts.first().and_then(|part| self.grammar().metavariable(part));
            let name = self.fresh(atoms.sort, written.map_or(Index::None, |it| it.index), &taken);
            taken.push(name.clone());
            own_parts.extend(parts);
            names.push((pattern.clone(), name));
        }
        let opaque = replaced(formula, &names);
        let is_part = |meta: &Term| names.iter().any(|(pattern, _)| pattern.kids().contains(meta));
        if self.with_names(&opaque).metas().iter().any(is_part) {
            return unchanged;
        }
        (opaque, names.into_iter().map(|(_, name)| name).collect())
    }
}
