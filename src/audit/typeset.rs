//! A rule of the tables against a paper's, by setting it as the tables' `latex` templates say.
//!
//! A template can reorder or leave out holes, so the paper's text cannot always be read back. Here the
//! rule is walked along that text instead. Each step gives every place that it can reach.

use super::alike::Inference;
use super::reading::Reading;
use super::symbols::{self, Name, Symbol};
use crate::paper::SetRule;
use crate::paper::tex::Token;
use crate::source::Text;
use crate::syntax::{Builtin, FORMULA, Grammar, INDEX, Index, Item, Role, SortId};
use crate::table::schema;
use crate::term::{Head, Term};

/// More ways than this to be at one point of a rule are not followed.
const MOST_WAYS: usize = 64;

/// A notation with its own LaTeX.
struct Template {
    /// What the notation stands for, with a metavariable for each hole.
    pattern: Term,
    holes: Vec<Term>,
    symbols: Vec<Symbol>,
}

pub struct Typesetter<'a> {
    grammar: &'a Grammar,
    templates: Vec<Template>,
    /// The level of each declared form that has one.
    levels: Vec<(Head, u8)>,
    /// Commands that only arrange what they hold.
    layout: &'a [String],
}

/// How far the paper's text has been followed, and which of its names each of ours has met.
#[derive(Clone, PartialEq)]
struct Way {
    at: usize,
    names: Vec<(String, String)>,
}

struct Walk<'a> {
    typesetter: &'a Typesetter<'a>,
    text: &'a [Symbol],
    /// In the body of an overline, which stands for every index.
    is_overlined: bool,
}

impl<'a> Typesetter<'a> {
    /// None for tables with no template, whose paper can be read back.
    pub fn new(Reading { tables, table, .. }: Reading<'a>) -> Option<Typesetter<'a>> {
        let (grammar, layout) = (&tables.grammar, table.layout.as_deref().unwrap_or_default());
        let mut typesetter = Typesetter { grammar, templates: Vec::new(), levels: Vec::new(), layout };
        for figure in &tables.declared {
            let own = figure.sorts.iter().map(|sort| (&sort.roots[0], &sort.forms));
            for (root, forms) in own.chain(figure.extends.iter().map(|it| (&it.sort, &it.forms))) {
                forms.iter().for_each(|form| typesetter.add_form(form, grammar.sort_of_root(root)));
            }
            for judgment in &figure.judgments {
                typesetter.add(&judgment.notation, Some(FORMULA), &judgment.latex);
            }
            for function in &figure.functions {
                for (call, root) in function.signatures.iter().filter_map(|it| it.rsplit_once(" : ")) {
                    typesetter.add(
                        &Text::inline("signature", call),
                        grammar.sort_of_root(root),
                        &function.latex,
                    );
                }
            }
        }
        (!typesetter.templates.is_empty()).then_some(typesetter)
    }

    fn add_form(&mut self, form: &schema::Form, sort: Option<SortId>) {
        let head = self.add(&form.notation, sort, &form.latex);
        self.levels.extend(head.zip(form.level).filter(|_| form.means.is_none()));
    }

    /// Notes the template of `notation`, if it has one, and gives its constructor.
    fn add(&mut self, notation: &Text, sort: Option<SortId>, latex: &Option<String>) -> Option<Head> {
        let pattern = self.grammar.parse_rule(notation, sort?).ok()?.term.without_origins();
        let starts = notation
            .char_indices()
            .filter(|&(at, _)| !notation[..at].ends_with(|c: char| c.is_ascii_alphanumeric()));
        let metas =
            starts.filter_map(|(at, _)| Some(self.grammar.scan_metavariable(&notation[at..])?.0.term()));
        let (pattern, holes) =
            if self.grammar.items(pattern.head()).iter().any(|it| matches!(it, Item::List { .. })) {
                // A sequence is one hole of a template.
                let hole = |at: usize| Term::meta(crate::term::Symbol::new(&format!("#{at}")), FORMULA);
                let holes: Vec<Term> = (0..pattern.kids().len()).map(hole).collect();
                (Term::new(pattern.head(), &holes), holes)
            } else {
                let holes = metas.filter(|meta| pattern.metas().contains(meta)).collect();
                (pattern, holes)
            };
        let (head, symbols) =
            (pattern.head(), latex.as_ref().and_then(|latex| symbols::of_latex(latex, self.layout)));
        self.templates.extend(symbols.map(|symbols| Template { pattern, holes, symbols }));
        Some(head)
    }

    /// Whether `ours` is set as `theirs` is, up to the names of its metavariables.
    pub fn sets_as(&self, ours: &Inference, theirs: &SetRule) -> bool {
        let [Some(premises), Some(conclusion)] =
            [&theirs.premises.concat(), &theirs.conclusion].map(|it| symbols::of_tokens(it, self.layout))
        else {
            return false;
        };
        let mut ways = vec![Way { at: 0, names: Vec::new() }];
        for (text, formulas) in
            [(conclusion, std::slice::from_ref(&ours.conclusion)), (premises, &ours.premises[..])]
        {
            let walk = Walk { typesetter: self, text: &text, is_overlined: false };
            ways = formulas.iter().fold(ways, |ways, formula| walk.term(formula, ways, false));
            ways.retain_mut(|way| std::mem::take(&mut way.at) == text.len());
        }
        !ways.is_empty()
    }

    /// The first of `forms` that is set as `tokens`.
    pub fn set_as<'t>(
        &self,
        tokens: &[Token],
        mut forms: impl Iterator<Item = &'t Term>,
    ) -> Option<&'t Term> {
        let text = symbols::of_tokens(tokens, self.layout)?;
        let walk = Walk { typesetter: self, text: &text, is_overlined: false };
        forms.find(|form| {
            walk.bare(form, vec![Way { at: 0, names: Vec::new() }]).iter().any(|way| way.at == text.len())
        })
    }

    fn level(&self, term: &Term) -> Option<u8> {
        self.levels.iter().find(|it| it.0 == term.head()).map(|it| it.1)
    }

    /// The hole or list that child `index` of `parent` stands in.
    fn slot(&self, parent: &Term, index: usize) -> Option<Item> {
        self.grammar
            .items(parent.head())
            .iter()
            .filter(|item| !matches!(item, Item::Terminal(_)))
            .nth(index)
            .copied()
    }

    /// Whether child `index` of `parent` would be read in another way without parentheses.
    fn needs_parentheses(&self, parent: &Term, index: usize) -> bool {
        let (child, items) = (&parent.kids()[index], self.grammar.items(parent.head()));
        let hole = self.slot(parent, index);
        let (Some(Item::Hole { level: needed @ 1.., .. }), Some(level), Some(_)) =
            (hole, self.level(child), self.level(parent))
        else {
            return false;
        };
        let is_hole = |item: Option<&Item>| matches!(item, Some(&Item::Hole { sort, .. }) if self.grammar.has_sort(child, sort));
        let (inner, is_first) =
            (self.grammar.items(child.head()), index == 0 && matches!(items[0], Item::Hole { .. }));
        level < needed && is_hole(if is_first { inner.last() } else { inner.first() })
    }
}

/// Whether `term` is an instance of `pattern`, and if so what each metavariable is, in `found`.
fn is_instance(pattern: &Term, term: &Term, found: &mut Vec<(Term, Term)>) -> bool {
    if pattern.is_meta() {
        found.push((pattern.clone(), term.clone()));
        return true;
    }
    let mut kids = pattern.kids().iter().zip(term.kids());
    pattern.head() == term.head()
        && pattern.kids().len() == term.kids().len()
        && kids.all(|(pattern, term)| is_instance(pattern, term, found))
}

fn merged(ways: impl IntoIterator<Item = Way>) -> Vec<Way> {
    let mut all = Vec::new();
    ways.into_iter().for_each(|way| all.extend((!all.contains(&way)).then_some(way)));
    all.truncate(MOST_WAYS);
    all
}

impl Way {
    /// Notes that `key` goes with `value`, unless it goes with another already.
    fn pairing(mut self, key: String, value: String) -> Option<Way> {
        match self.names.iter().find(|known| known.0 == key) {
            Some(known) if known.1 != value => return None,
            Some(_) => {}
            None => self.names.push((key, value)),
        }
        Some(self)
    }
}

impl Walk<'_> {
    fn symbols(&self, wanted: &[Symbol], mut ways: Vec<Way>) -> Vec<Way> {
        ways.retain_mut(|way| {
            let found = self.text.get(way.at..way.at + wanted.len());
            way.at += wanted.len();
            found.is_some_and(|found| {
                found.iter().zip(wanted).all(|(found, wanted)| found.text == wanted.text)
            })
        });
        ways
    }

    /// Passes `terminal`, in any of its spellings.
    fn terminal(&self, terminal: &str, ways: Vec<Way>) -> Vec<Way> {
        let spellings = symbols::of_terminal(self.typesetter.grammar, terminal, self.typesetter.layout);
        merged(spellings.iter().flat_map(|spelling| self.symbols(spelling, ways.clone())))
    }

    /// Passes `term`, with whatever the paper groups it in. If `is_grouped`, there must be something.
    fn term(&self, term: &Term, ways: Vec<Way>, is_grouped: bool) -> Vec<Way> {
        if ways.is_empty() {
            return ways;
        }
        let mut reached = self.terminal(")", self.term(term, self.terminal("(", ways.clone()), false));
        let is_grouping =
            |it: &&Template| it.pattern.is_meta() && self.typesetter.grammar.fits(term, it.pattern.number());
        let (mut groupings, mut is_bare) = (Vec::new(), !is_grouped);
        for template in self.typesetter.templates.iter().filter(is_grouping) {
            if template.symbols.len() == 1 { is_bare = true } else { groupings.push(template) }
        }
        for Template { symbols, .. } in groupings {
            let Some(at) = symbols.iter().position(|it| it.parameter().is_some()) else { continue };
            reached.extend(
                self.symbols(&symbols[at + 1..], self.bare(term, self.symbols(&symbols[..at], ways.clone()))),
            );
        }
        reached.extend(if is_bare { self.bare(term, ways) } else { Vec::new() });
        merged(reached)
    }

    /// Passes `term` in each notation that it has.
    fn bare(&self, term: &Term, ways: Vec<Way>) -> Vec<Way> {
        if term.is_meta() {
            return ways.into_iter().filter_map(|way| self.metavariable(term, way)).collect();
        } else if let Some(number) = term.as_integer() {
            return self.terminal(&number.to_string(), ways);
        }
        let mut reached = Vec::new();
        for Template { pattern, holes, symbols } in
            self.typesetter.templates.iter().filter(|it| !it.pattern.is_meta())
        {
            let mut found = Vec::new();
            if ways.is_empty() || !is_instance(pattern, term, &mut found) {
                continue;
            }
            reached.extend(symbols.iter().fold(ways.clone(), |ways, symbol| match symbol.parameter() {
                None => self.symbols(std::slice::from_ref(symbol), ways),
                Some(number) => {
                    let Some((hole, part)) = found.iter().find(|it| Some(&it.0) == holes.get(number)) else {
                        return Vec::new();
                    };
                    let index = pattern.kids().iter().position(|kid| kid == hole);
                    match index.and_then(|index| self.typesetter.slot(term, index)) {
                        Some(Item::List { sequence, .. }) => self.list(sequence, part, ways),
                        _ => self.term(
                            part,
                            ways,
                            index.is_some_and(|index| self.typesetter.needs_parentheses(term, index)),
                        ),
                    }
                }
            }));
        }
        merged(reached.into_iter().chain(self.plainly(term, ways)))
    }

    /// Passes `term` as its notation spells it.
    fn plainly(&self, term: &Term, ways: Vec<Way>) -> Vec<Way> {
        let grammar = self.typesetter.grammar;
        let formula = |term: &Term, ways| self.term(term, ways, false);
        match (grammar.role(term), term.kids()) {
            (Role::Builtin(Builtin::Not), [inner]) => return formula(inner, self.terminal("¬", ways)),
            (Role::Builtin(Builtin::And), [left, right]) => {
                let after = formula(left, ways);
                return formula(right, merged(self.terminal("∧", after.clone()).into_iter().chain(after)));
            }
            (Role::Builtin(Builtin::Range), [first, last]) => {
                return self.run(
                    [first, last].map(std::slice::from_ref),
                    None,
                    &[Item::Hole { sort: FORMULA, level: 0 }],
                    ways,
                );
            }
            _ => {}
        }
        let is_grouped = |index| self.typesetter.needs_parentheses(term, index);
        self.items(grammar.items(term.head()), term.kids(), &is_grouped, ways)
    }

    fn items(
        &self,
        items: &[Item],
        kids: &[Term],
        is_grouped: &dyn Fn(usize) -> bool,
        ways: Vec<Way>,
    ) -> Vec<Way> {
        let (grammar, mut kids) = (self.typesetter.grammar, kids.iter().enumerate());
        items.iter().fold(ways, |ways, item| {
            match (*item, (!matches!(item, Item::Terminal(_))).then(|| kids.next()).flatten()) {
                (Item::Terminal(terminal), _) => self.terminal(&grammar.terminals[terminal], ways),
                (Item::Hole { .. }, Some((index, kid))) => self.term(kid, ways, is_grouped(index)),
                (Item::List { sequence, .. }, Some((_, list))) => self.list(sequence, list, ways),
                _ => Vec::new(),
            }
        })
    }

    fn list(&self, sequence: usize, list: &Term, mut ways: Vec<Way>) -> Vec<Way> {
        let grammar = self.typesetter.grammar;
        let (items, separator) = (&grammar.sequences[sequence].items, grammar.sequences[sequence].separator);
        let separator = separator.map(|(terminal, _)| grammar.terminals[terminal].as_str());
        let elements: Vec<&[Term]> = grammar.elements(list).collect();
        let mut rest = &elements[..];
        while let [first, after @ ..] = rest {
            (ways, rest) = match after {
                [[], last, after @ ..] => (self.run([first, last], separator, items, ways), after),
                _ => (self.items(items, first, &|_| false, ways), after),
            };
            ways = self.terminal(separator.filter(|_| !rest.is_empty()).unwrap_or_default(), ways);
        }
        ways
    }

    /// Passes the run between `ends`, set with dots or under an overline.
    fn run(
        &self,
        [first, last]: [&[Term]; 2],
        separator: Option<&str>,
        items: &[Item],
        ways: Vec<Way>,
    ) -> Vec<Way> {
        let separated = |ways| self.terminal(separator.unwrap_or_default(), ways);
        let dots = self.terminal("…", separated(self.items(items, first, &|_| false, ways.clone())));
        let mut reached = self.items(items, last, &|_| false, separated(dots));
        for way in ways {
            let Some(overline) = self.text.get(way.at).and_then(|it| it.overline.as_ref()) else { continue };
            let inside = Walk { is_overlined: true, ..*self };
            let (body_end, end) = (way.at + 1 + overline.body, way.at + 1 + overline.whole);
            let passed = inside.items(items, last, &|_| false, vec![Way { at: way.at + 1, ..way }]);
            let high =
                last.iter().flat_map(Term::metas).find_map(|meta| self.letter(&meta)).unwrap_or_default();
            reached.extend(
                passed
                    .into_iter()
                    .filter(|way| way.at == body_end)
                    .filter_map(|way| self.letters(&high, &overline.high, Way { at: end, ..way })),
            );
        }
        merged(reached)
    }

    /// The index of `meta`, if that is a letter.
    fn letter(&self, meta: &Term) -> Option<String> {
        match self.typesetter.grammar.metavariable(meta)?.index {
            Index::None | Index::Digits(_) => None,
            index => Some(index.to_string()),
        }
    }

    fn letters(&self, ours: &str, theirs: &str, way: Way) -> Option<Way> {
        way.pairing(format!("our index {ours}"), theirs.into())?
            .pairing(format!("their index {theirs}"), ours.into())
    }

    fn metavariable(&self, meta: &Term, way: Way) -> Option<Way> {
        let (grammar, written) = (self.typesetter.grammar, meta.symbol().text().to_string());
        if meta.number() == INDEX
            || ["i", "j", "k", "m", "n"].contains(&written.as_str())
                && grammar.sorts[meta.number()].name == "position"
        {
            return self.letters(&written, &self.text.get(way.at)?.text, Way { at: way.at + 1, ..way });
        }
        let ours = grammar.metavariable(meta)?;
        let after_root = self.terminal(&ours.root, vec![way]).into_iter().max_by_key(|way| way.at)?;
        let Name { len, primes, index } = Name::at(&self.text[after_root.at..]);
        let way = Way { at: after_root.at + len, ..after_root };
        let theirs = format!("{} {primes} {index}", ours.root);
        let Some(letter) = self.letter(meta) else {
            return way
                .pairing(format!("our {written}"), theirs.clone())?
                .pairing(format!("their {theirs}"), written);
        };
        let (family, their_letter) =
            (format!("{} {}", ours.root, ours.primes), index.trim_matches(|c: char| c.is_ascii_digit()));
        let way = way.pairing(
            format!("our run {family}"),
            theirs.replace(&format!(" {index}"), &index.replace(their_letter, "")),
        )?;
        let way = way.pairing(format!("their {theirs}"), family).filter(|_| !their_letter.is_empty())?;
        if self.is_overlined { Some(way) } else { self.letters(&letter, their_letter, way) }
    }
}
