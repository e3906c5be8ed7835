//! The ways to make a term of each sort, read off the grammar.

use crate::syntax::{Grammar, Item, Role, Sort, SortId, SortKind};
use crate::term::{Head, Symbol, Term};

/// One way to make a term of a sort.
pub enum Form {
    Integer,
    Variable(Head),
    Identifier(Head),
    Set(Head, SortId),
    /// With the sorts of its keys and values.
    Map(Head, [SortId; 2]),
    /// A constructor, with the sorts of its children.
    Node(Head, Vec<SortId>),
}

/// The kinds of the variables that are bound around a place, the innermost last.
pub type Scope = smallvec::SmallVec<[Head; 6]>;

pub struct Forms {
    by_sort: Vec<Vec<Form>>,
    /// By sort, a smallest closed term, if it has one.
    smallest: Vec<Option<Term>>,
}

impl Forms {
    pub fn new(grammar: &Grammar) -> Forms {
        let by_sort: Vec<_> = (0..grammar.sorts.len()).map(|sort| all_forms(grammar, sort)).collect();
        let mut forms = Forms { smallest: vec![None; by_sort.len()], by_sort };
        for _ in 0..forms.by_sort.len() {
            let least =
                |all: &Vec<Form>| all.iter().filter_map(|it| forms.least(grammar, it)).min_by_key(Term::size);
            forms.smallest = forms.by_sort.iter().map(least).collect();
        }
        forms
    }

    pub fn of(&self, sort: SortId) -> &[Form] {
        &self.by_sort[sort]
    }

    pub fn smallest(&self, sort: SortId) -> Option<&Term> {
        self.smallest[sort].as_ref()
    }

    /// A smallest closed term of `form`, by what is known so far.
    pub fn least(&self, grammar: &Grammar, form: &Form) -> Option<Term> {
        match form {
            Form::Integer => Some(Term::int(0)),
            Form::Variable(_) => None,
            Form::Identifier(head) => Some(identifier(grammar, *head, 1)),
            Form::Set(head, _) | Form::Map(head, _) => Some(Term::new(*head, &[])),
            Form::Node(head, kids) => node(grammar, *head, kids, |_, sort| self.smallest[sort].clone()),
        }
    }

    /// `term`, which is of `sort`, with a smallest term for each unknown.
    pub fn grounded(&self, grammar: &Grammar, term: &Term, sort: SortId) -> Option<Term> {
        if !term.has_unknowns() {
            return Some(term.clone());
        } else if term.head() == Head::UNKNOWN {
            return self.smallest(sort).cloned();
        }
        let sorts = kid_sorts(grammar, term).filter(|sorts| !sorts.is_empty())?;
        let kids = term.kids().iter().zip(sorts).map(|(kid, sort)| self.grounded(grammar, kid, sort));
        Some(Term::build(term.head(), kids.collect::<Option<Vec<_>>>()?))
    }
}

fn all_forms(grammar: &Grammar, sort: SortId) -> Vec<Form> {
    let included = grammar.sorts.iter().enumerate().filter(|(inner, _)| grammar.includes(sort, *inner));
    let leaves = included.filter_map(|(_, inner)| match inner.kind {
        SortKind::Plain | SortKind::List { .. } => None,
        SortKind::Map { head, key, value } => Some(Form::Map(head, [key, value])),
        SortKind::Integer => Some(Form::Integer),
        SortKind::Variable(head) => Some(Form::Variable(head)),
        SortKind::Identifier(head) => Some(Form::Identifier(head)),
        SortKind::Set { head, element } => Some(Form::Set(head, element)),
    });
    let constructors = grammar.constructors.iter().filter(|it| {
        it.role == Role::Data
            && it.sorts >> sort & 1 == 1
            && !it.head.is_set()
            && !is_opaque(grammar, it.head)
    });
    let nodes = constructors.flat_map(|constructor| {
        let head = constructor.head;
        let holes = grammar.items(head).iter().filter(|item| !matches!(item, Item::Terminal(_))).count();
        (holes..holes + constructor.longest.clamp(1, 2))
            .filter_map(move |len| Some(Form::Node(head, grammar.signatures(head, len).next()?)))
    });
    // Of the constructors that loading adds, those of lists and configurations are for programs.
    let is_written = |form: &Form| match form {
        Form::Node(head, kids) if grammar.constructor(*head).generated => {
            grammar.sorts[sort].generated && (kids.len() > 1 || grammar.sorts[sort].kind != SortKind::Plain)
        }
        _ => true,
    };
    leaves.chain(nodes).filter(is_written).collect()
}

/// A `head` node with a name for each binder, and `kid(index, sort)` for each other child.
pub fn node(
    grammar: &Grammar,
    head: Head,
    sorts: &[SortId],
    mut kid: impl FnMut(usize, SortId) -> Option<Term>,
) -> Option<Term> {
    Term::try_from_fn(head, sorts.len(), |at| match grammar.is_binder(head, at) {
        true => Some(Term::hint(Symbol::new(short_roots(&grammar.sorts[sorts[at]])[0]))),
        false => kid(at, sorts[at]),
    })
}

/// Whether the children of a `head` node are no terms to put others in the place of: a map's tree,
/// or the lists of a form whose sequences have binders.
fn is_opaque(grammar: &Grammar, head: Head) -> bool {
    head == Head::BIG || head.is_map() || !grammar.constructor(head).sequence_binders.is_empty()
}

/// Whether `term` could be written: it is no bare part of a form with binders, and its sequences are long enough.
pub fn is_well_formed(grammar: &Grammar, term: &Term) -> bool {
    let head = term.head();
    if head == Head::HINT || grammar.is_scope(term) {
        return false;
    } else if grammar.sequences.is_empty() || term.kids().is_empty() {
        return true;
    }
    let allows = |(at, kid): (usize, &Term)| {
        let shortest = grammar.shortest(head, at);
        grammar.is_binder(head, at)
            || grammar.elements(kid).take(shortest).count() == shortest && is_well_formed(grammar, kid)
    };
    let has_binders = !grammar.constructor(head).sequence_binders.is_empty();
    let open = if has_binders { grammar.unbind(term) } else { Some(term.clone()) };
    open.is_some_and(|open| crate::term::deep(|| open.kids().iter().enumerate().all(allows)))
}

/// The sorts of the children of `term` that can be replaced; none if no notation has that many.
pub fn kid_sorts(grammar: &Grammar, term: &Term) -> Option<Vec<SortId>> {
    match term.kids().len() {
        len if len == 0 || is_opaque(grammar, term.head()) => Some(Vec::new()),
        len => grammar.signatures(term.head(), len).next(),
    }
}

/// `scope` with the variables that a `head` node, whose children have `sorts`, binds in child `at`.
pub fn scope_in(grammar: &Grammar, scope: &Scope, head: Head, sorts: &[SortId], at: usize) -> Scope {
    let kinds = grammar.binders_over(head, at).filter_map(|binder| variable_head(grammar, sorts[binder]));
    scope.iter().copied().chain(kinds).collect()
}

/// The constructor of the free variables of `sort`, if it is a sort of variables.
pub fn variable_head(grammar: &Grammar, sort: SortId) -> Option<Head> {
    if let SortKind::Variable(head) = grammar.sorts[sort].kind { Some(head) } else { None }
}

/// The variables of `scope` that have `head`.
pub fn bound_variables(scope: &Scope, head: Head) -> impl Iterator<Item = Term> {
    let kinds = scope.iter().rev().enumerate();
    kinds.filter(move |(_, kind)| **kind == head).map(|(index, _)| Term::bound(index as u32))
}

/// Whether `term` is of `sort` throughout, with each bound variable of its binder's sort.
pub fn is_well_sorted(grammar: &Grammar, term: &Term, sort: SortId, scope: &Scope) -> bool {
    if let Some(index) = term.bound_index() {
        let kind = scope.iter().rev().nth(index as usize);
        return kind.is_some_and(|&head| grammar.constructor(head).sorts >> sort & 1 == 1);
    }
    let head = term.head();
    let fits = |sorts: Vec<SortId>| {
        (term.kids().iter().zip(&sorts).enumerate()).all(|(at, (kid, &sort))| {
            grammar.is_binder(head, at)
                || is_well_sorted(grammar, kid, sort, &scope_in(grammar, scope, head, &sorts, at))
        })
    };
    term.loose() as usize <= scope.len()
        && grammar.has_sort(term, sort)
        && crate::term::deep(|| kid_sorts(grammar, term).is_some_and(fits))
}

/// The sort of the variables or identifiers that have `head`, if any do.
pub fn leaf_sort(grammar: &Grammar, head: Head) -> Option<&Sort> {
    grammar
        .sorts
        .iter()
        .find(|sort| [SortKind::Variable(head), SortKind::Identifier(head)].contains(&sort.kind))
}

/// The shortest roots of `sort`. Ott source often has a long one first, as in `termvar, x`.
pub fn short_roots(sort: &Sort) -> Vec<&str> {
    let shortest = sort.roots.iter().map(|root| root.chars().count()).min();
    sort.roots.iter().map(String::as_str).filter(|root| Some(root.chars().count()) == shortest).collect()
}

/// The identifier with `head` that is written as its sort's root and `number`.
pub fn identifier(grammar: &Grammar, head: Head, number: usize) -> Term {
    let root = short_roots(leaf_sort(grammar, head).expect("an identifier has a sort"))[0];
    Term::atom(head, Symbol::new(&format!("{root}{number}")))
}
