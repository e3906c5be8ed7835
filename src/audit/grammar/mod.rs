//! The sorts and forms of the tables against the paper's grammar.

mod conflation;
mod sorts;

pub use conflation::Conflation;

use super::finding::{Finding, Status};
use super::reading::Reading;
use super::typeset::Typesetter;
use crate::paper::bnf::{self, Alternative, Listing};
use crate::paper::rows::shown;
use crate::paper::tex::{self, Token};
use crate::paper::{Page, Setting, Site, name_in};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Role, SortId};
use crate::table::{Written, schema};
use crate::term::Term;
use sorts::{DEEPEST, Sort, sorts};

/// The nonterminals that Ott adds for its own use.
const OTT_S_OWN: &[&str] = &["terminals", "formula", "judgement", "user_syntax"];

/// A nonterminal, as one version lists it in one place.
struct Set<'a> {
    listing: Listing,
    version: usize,
    page: &'a Page,
    site: &'a Site,
    /// Each root in the tables' notation, and the sort that it has there.
    roots: Vec<(String, Option<usize>)>,
}

struct Comparison<'a> {
    reading: Reading<'a>,
    sorts: Vec<Sort<'a>>,
    sets: Vec<Set<'a>>,
    typesetter: Option<Typesetter<'a>>,
    /// The sorts that the paper's grammar has a metavariable of.
    mentioned: Vec<usize>,
}

/// The findings for the sorts before a paper is consulted.
pub fn unchecked(tables: &Written) -> Vec<Finding> {
    sorts(tables).iter().map(|sort| sort.unchecked(tables)).collect()
}

impl Reading<'_> {
    pub fn grammar(self) -> (Vec<Finding>, Vec<Conflation>) {
        let mut comparison = Comparison {
            reading: self,
            sorts: sorts(self.tables),
            sets: Vec::new(),
            typesetter: Typesetter::new(self),
            mentioned: Vec::new(),
        };
        // A grammar that is not typeset still says what the rules' metavariables are.
        comparison.gather(self.paper.versions.iter().map(|version| &version.unused).enumerate());
        let mut conflations = comparison.conflations();
        comparison.sets.clear();
        comparison.gather(self.pages());
        conflations.extend(comparison.conflations());
        let metas =
            comparison.sets.iter().flat_map(|set| comparison.alternatives(set)).flat_map(|form| form.metas());
        comparison.mentioned = metas.filter_map(|meta| comparison.sort_of(&meta)).collect();

        let mut findings: Vec<Finding> =
            (0..comparison.sorts.len()).filter_map(|at| comparison.sort(at)).collect();
        for Conflation { roots, place, reason } in &conflations {
            let sort = comparison.sorts.iter().find(|sort| roots.iter().any(|root| sort.has_root(root)));
            if let Some(finding) =
                findings.iter_mut().find(|it| sort.is_some_and(|sort| *sort.declared.name == it.name))
            {
                finding.differs_because(place, reason.clone());
            }
        }
        for set in comparison.sets.iter().filter(|set| set.sort().is_none()) {
            let name = set.roots.first().map_or("?", |root| &root.0);
            let is_notation = set.listing.alternatives.iter().all(|it| it.is_notation);
            if !is_notation
                && findings.iter().all(|known| known.status != Status::Missing || known.name != name)
            {
                let labels = set.page.regions[set.site.region].labels.clone();
                findings.push(Finding {
                    place: Some(set.listing.place.clone()),
                    labels,
                    ..Finding::new(name, Status::Missing)
                });
            }
        }
        (findings, conflations)
    }
}

impl Set<'_> {
    fn sort(&self) -> Option<usize> {
        self.roots.iter().find_map(|root| root.1)
    }

    fn is_open(&self) -> bool {
        self.listing.alternatives.iter().any(is_dots)
    }
}

/// Whether `listing` is how Ott shows a `funs` block: an equation for each function.
fn is_group_of_functions(listing: &Listing) -> bool {
    let is_equation =
        |it: &Alternative| shown(&it.tokens).map(Token::text).collect::<String>().contains("===");
    !listing.alternatives.is_empty() && listing.alternatives.iter().all(is_equation)
}

fn is_dots(alternative: &Alternative) -> bool {
    shown(&alternative.tokens).all(|token| token.is(".") || token.text().ends_with("dots"))
}

impl<'a> Comparison<'a> {
    fn gather(&mut self, pages: impl Iterator<Item = (usize, &'a Page)>) {
        for (version, page) in pages {
            for formula in page.formulas.iter().filter(|formula| formula.setting == Setting::Display) {
                let listings = bnf::listings(&formula.tokens);
                let name =
                    |listing: &Listing| listing.roots.first().map(|root| name_in(root)).unwrap_or_default();
                let groups =
                    listings.iter().filter(|it| name(it) == "judgement").flat_map(|it| &it.alternatives);
                let groups: Vec<String> = groups.map(|group| name_in(&group.tokens)).collect();
                for listing in listings {
                    let is_own = OTT_S_OWN.contains(&&*name(&listing)) || groups.contains(&name(&listing));
                    if !is_own && !is_group_of_functions(&listing) {
                        let roots = listing.roots.iter().map(|root| self.root(root)).collect();
                        self.sets.push(Set { listing, version, page, site: &formula.site, roots });
                    }
                }
            }
        }
    }

    /// The root that `tokens` write, and its sort among `self.sorts`.
    fn root(&self, tokens: &[Token]) -> (String, Option<usize>) {
        let Reading { translator, tables, .. } = self.reading;
        let text = translator.notation(tokens).unwrap_or_else(|_| name_in(tokens));
        let root =
            tables.grammar.scan_metavariable(&text).filter(|(_, len)| *len == text.len()).map(|it| it.0.root);
        let sort = root.as_ref().and_then(|root| self.sorts.iter().position(|sort| sort.has_root(root)));
        (root.unwrap_or(text), sort)
    }

    fn is_listed(&self, sort: usize) -> bool {
        self.sets.iter().any(|set| set.sort() == Some(sort))
    }

    fn read(&self, alternative: &Alternative, sort: SortId) -> Result<Term, Diagnostic> {
        let Reading { translator, table, tables, .. } = self.reading;
        let forms = self.sorts.iter().filter(|it| it.id == sort).flat_map(|it| &it.forms);
        let subgrammars = tables.grammar.subgrammars.iter().filter(|it| it.sort == sort);
        let forms = forms.chain(subgrammars.flat_map(|it| &it.alternatives).map(|it| &it.term));
        if let Some(form) = self.typesetter.as_ref().and_then(|it| it.set_as(&alternative.tokens, forms)) {
            return Ok(form.without_origins());
        }
        let is_layout = |command: &Token| match &table.layout {
            Some(layout) => layout.iter().any(|known| command.is(known)),
            None => translator.notation(&alternative.tokens).is_err(),
        };
        let wrapped = bnf::wrapper(&alternative.tokens).filter(|(command, _)| is_layout(command));
        let tokens = wrapped.map_or(&alternative.tokens[..], |(_, inside)| inside);
        translator.parse_as(&translator.notation(tokens)?, sort, tokens)
    }

    /// The alternatives of `set` that the tables can read.
    fn alternatives(&self, set: &Set) -> Vec<Term> {
        let Some(sort) = set.sort() else { return Vec::new() };
        set.listing.alternatives.iter().filter_map(|it| self.read(it, self.sorts[sort].id).ok()).collect()
    }

    /// None for a sort of names or numbers that the paper's grammar does not mention.
    fn sort(&self, at: usize) -> Option<Finding> {
        let (sort, Reading { tables, translator, paper, .. }) = (&self.sorts[at], self.reading);
        let mut finding = sort.unchecked(tables);
        let sets: Vec<&Set> = self.sets.iter().filter(|set| set.sort() == Some(at)).collect();
        let Some(first) = sets.first() else { return self.unlisted(at, finding) };
        (finding.status, finding.place) = (Status::Same, Some(first.listing.place.clone()));
        let mut wrong = Vec::new();
        for set in &sets {
            translator.take_uses();
            let faults = finding.unreadable.len() + finding.reasons.len();
            let is_right = self.has_only_known_forms(sort, set, &mut finding);
            finding.draws(translator.take_uses(), &set.listing.place);
            wrong.extend(
                (!is_right || faults < finding.unreadable.len() + finding.reasons.len())
                    .then_some(set.version),
            );
        }
        finding.switches = paper.switches(&wrong);
        if !finding.is_negative() && !sort.is_extension {
            self.check_completeness(at, &sets, &mut finding);
            self.check_kind(at, &sets, &mut finding);
            let sites: Vec<_> = sets.iter().map(|set| (set.page, set.site.region)).collect();
            if let Some(reason) = self.reading.misplacement(sort.figure, &sites) {
                finding.differs_because(&first.listing.place, reason);
            }
        }
        Some(finding)
    }

    /// Whether each alternative of `set` is a form of `sort`. If not, `finding` says which is not.
    fn has_only_known_forms(&self, sort: &Sort, set: &Set, finding: &mut Finding) -> bool {
        let grammar = &self.reading.tables.grammar;
        let mut faults: Vec<(Span, String)> = Vec::new();
        if let Some(other) = set.roots.iter().find(|root| root.1.is_some() && root.1 != set.sort()) {
            let reason = format!("the paper's `{}` is of this sort, and the tables give it another", other.0);
            faults.push((set.listing.place.clone(), reason));
        }
        let mut is_readable =
            set.site.fault.iter().inspect(|it| finding.cannot_read(it, &set.listing.place)).count() == 0;
        for alternative in set.listing.alternatives.iter().filter(|it| !it.is_notation && !is_dots(it)) {
            let place = tex::span(&alternative.tokens);
            match self.read(alternative, sort.id) {
                Ok(form)
                    if sort.is_subgrammar()
                        && !self.is_covered(&form, &sort.forms.iter().collect::<Vec<_>>(), DEEPEST) =>
                {
                    faults.push((
                        place,
                        format!(
                            "the paper has `{}`, which no alternative of the tables covers",
                            self.show(&form)
                        ),
                    ))
                }
                Ok(form) if form.is_meta() || sort.is_subgrammar() => {}
                Ok(form)
                    if grammar.role(&form) != Role::Data
                        && sort.computed.iter().all(|it| it.head() != form.head()) =>
                {
                    faults.push((
                        place,
                        format!("the paper has the form `{}`, which the tables compute", self.show(&form)),
                    ))
                }
                Ok(form) => {
                    faults.extend(self.binding_fault(alternative, &form).map(|reason| (place, reason)))
                }
                Err(fault) => {
                    let message = format!("it is no form that the tables have: {}", fault.message);
                    finding.cannot_read(&Diagnostic { message, ..fault }, &place);
                    is_readable = false;
                }
            }
        }
        let is_right = is_readable && faults.is_empty();
        faults.into_iter().for_each(|(place, reason)| finding.differs_because(&place, reason));
        is_right
    }

    /// How the binders of `form` are not those that Ott's table gives it, if it names them one by one.
    fn binding_fault(&self, alternative: &Alternative, form: &Term) -> Option<String> {
        let Reading { translator, tables, .. } = self.reading;
        let kid = |tokens: &[Token]| {
            let (meta, _) = tables.grammar.scan_metavariable(&translator.notation(tokens).ok()?)?;
            form.kids().iter().position(|kid| *kid == meta.term())
        };
        let binds = alternative.binds.as_ref().filter(|_| form.kids().iter().all(Term::is_meta))?;
        let mut theirs = bnf::binders(binds)
            .iter()
            .map(|(name, scope)| Some((kid(name)?, kid(scope)?)))
            .collect::<Option<Vec<_>>>()?;
        let mut ours = tables.grammar.constructor(form.head()).binders.clone();
        theirs.sort();
        ours.sort();
        (!theirs.is_empty() && theirs != ours)
            .then(|| format!("`{}` binds otherwise in the paper", self.show(form)))
    }

    /// Each listing, over all versions, must have every form that no listing with dots adds.
    fn check_completeness(&self, at: usize, sets: &[&Set], finding: &mut Finding) {
        let Reading { tables, paper, .. } = self.reading;
        let read: Vec<Vec<Term>> = sets.iter().map(|set| self.alternatives(set)).collect();
        let is_at = |one: &Set, other: &Set| one.listing.place.line() == other.listing.place.line();
        let has_closed = sets.iter().any(|set| !set.is_open());
        for (index, set) in sets.iter().enumerate().filter(|(_, set)| !has_closed || !set.is_open()) {
            if sets[..index].iter().any(|earlier| is_at(earlier, set)) {
                continue;
            }
            let counted: Vec<usize> =
                (0..sets.len()).filter(|&it| is_at(sets[it], set) || sets[it].is_open()).collect();
            let theirs =
                || counted.iter().flat_map(|&it| &read[it]).filter(|it| self.sort_of(it) != Some(at));
            let covering = |form: &Term| -> Vec<usize> {
                let has = |&&it: &&usize| {
                    self.is_covered(
                        form,
                        &read[it].iter().filter(|it| self.sort_of(it) != Some(at)).collect::<Vec<_>>(),
                        DEEPEST,
                    )
                };
                counted.iter().filter(has).map(|&it| sets[it].version).collect()
            };
            for form in self.sorts[at].forms.iter().filter(|form| !paper.surely_has_one_of(&covering(form))) {
                let near = theirs().find(|theirs| !form.is_meta() && theirs.head() == form.head());
                let reason = match near {
                    Some(near) => {
                        format!("the paper has `{}`, and the tables `{}`", self.show(near), self.show(form))
                    }
                    // Format 1 cannot mark the forms that it adds.
                    None if tables.format == 1
                        && !self.sort_of(form).is_some_and(|it| self.is_listed(it)) =>
                    {
                        continue;
                    }
                    None => format!(
                        "the paper lacks the form `{}`, which the tables do not mark as an extension",
                        self.show(form)
                    ),
                };
                finding.differs_because(&set.listing.place, reason);
            }
        }
    }

    /// A sort of names or numbers needs dots, or a metavariable or an example that stands for them.
    fn check_kind(&self, at: usize, sets: &[&Set], finding: &mut Finding) {
        let sort = &self.sorts[at];
        let is_lexical = matches!(
            sort.declared.kind,
            schema::Kind::Identifier | schema::Kind::Variable | schema::Kind::Integer
        );
        let has_any =
            |set: &&Set| set.is_open() || self.alternatives(set).iter().any(|it| !sort.forms.contains(it));
        if is_lexical && !sets.iter().any(has_any) {
            let reason = "the paper lists all its terms, and the tables also have names or numbers in it";
            finding.differs_because(&sets[0].listing.place, reason.into());
        }
    }

    fn is_mentioned(&self, sort: usize) -> bool {
        self.mentioned.contains(&sort)
    }

    /// The finding for a sort that the paper gives no nonterminal.
    fn unlisted(&self, at: usize, mut finding: Finding) -> Option<Finding> {
        let sort = &self.sorts[at];
        let is_added = |form: &Term| self.sort_of(form).is_some_and(|it| self.sorts[it].is_extension);
        // Its forms are compared where a listed sort includes it.
        let is_inlined = |outer: usize| {
            self.is_listed(outer) && self.sorts[outer].forms.iter().any(|it| self.sort_of(it) == Some(at))
        };
        if sort.is_extension {
            return Some(finding);
        } else if sort.forms.iter().all(is_added) {
            finding.status = Status::Same;
            return self.is_mentioned(at).then_some(finding);
        } else if (0..self.sorts.len()).any(is_inlined) && !self.is_mentioned(at) {
            finding.status = Status::Same;
        } else if self.reading.tables.format == 1 {
            finding.status = Status::Extension;
        } else {
            self.reading.lacks(&mut finding);
        }
        Some(finding)
    }

    fn show(&self, form: &Term) -> String {
        self.reading.tables.grammar.print(form, crate::syntax::Style { ascii: false, width: None })
    }
}
