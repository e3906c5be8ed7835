//! Names for the variables of a rule. Ott allows any suffix; a table has one index and some primes.

use crate::ott::grammar::{Grammar, JUDGMENT, SortId, SortKind};
use crate::ott::model::Model;
use crate::ott::tree::{Bounds, Suffix, Tree, Variable};
use std::collections::BTreeMap;

/// The index letters of tables, in the order in which they are given out.
pub const LETTERS: [&str; 5] = ["n", "m", "k", "j", "i"];

/// The roots of each sort in the tables, by their roots in the source.
pub struct Roots(Vec<Vec<(String, String)>>);

impl Roots {
    pub fn new(model: &Model) -> Roots {
        let grammar = &model.grammar;
        let mut all: Vec<Vec<(String, String)>> = vec![Vec::new(); grammar.sorts.len()];
        for (sort, declared) in grammar.sorts.iter().enumerate().skip(JUDGMENT + 1) {
            let mut names: Vec<&str> = declared.roots.iter().map(|root| root.name.value.as_str()).collect();
            names.retain(|name| grammar.sort_of_root(name) == Some(sort));
            // A rule with a concrete name does not run, but it has to parse.
            for part in model.rules.iter().flat_map(|rule| rule.parts()) {
                if let Tree::Literal(of, name) = part {
                    let root = literal_root(name);
                    names.extend((*of == sort && !root.is_empty() && !names.contains(&root)).then_some(root));
                }
            }
            if names.is_empty() {
                names.push(declared.name());
            }
            for name in names.into_iter().filter(|_| declared.kind != SortKind::Index) {
                let mut root = name.trim_matches(|c: char| !c.is_alphabetic()).replace('\'', "");
                let is_taken = |root: &str| {
                    grammar.sort_of_root(root).is_some_and(|owner| root != name || owner != sort)
                        || all.iter().flatten().any(|known| known.1 == root)
                };
                while root.is_empty() || is_taken(&root) {
                    root.push('x');
                }
                all[sort].push((name.into(), root));
            }
        }
        Roots(all)
    }

    pub fn of_sort(&self, sort: SortId) -> impl Iterator<Item = &(String, String)> {
        self.0[sort].iter()
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flatten().map(|root| root.1.as_str())
    }

    /// The root by which the tables refer to `sort`.
    pub fn first(&self, sort: SortId) -> &str {
        self.0[sort].iter().map(|root| root.1.as_str()).min_by_key(|root| root.len()).unwrap_or("j")
    }

    /// The concrete `name`, as a metavariable of `sort`.
    pub fn literal(&self, sort: SortId, name: &str) -> String {
        let root = literal_root(name);
        format!(
            "{}{}",
            self.of(&Variable { sort, root: root.into(), suffix: Vec::new() }),
            name[root.len()..].replace('_', "")
        )
    }

    fn of(&self, variable: &Variable) -> &str {
        let own = self.of_sort(variable.sort).find(|root| root.0 == variable.root);
        own.map_or(self.first(variable.sort), |root| &root.1)
    }
}

fn literal_root(name: &str) -> &str {
    name.trim_end_matches(|c: char| !c.is_alphabetic())
}

/// The two ends of a run, as the tables write an index.
pub type Ends = [String; 2];

/// What tells variables apart: a run's variable stands for all of its items.
#[derive(PartialEq, Clone)]
struct Key {
    variable: Variable,
    run: Option<Ends>,
}

#[derive(PartialEq, Clone)]
struct Name {
    root: String,
    /// None for the variable of a run.
    digits: Option<String>,
    primes: usize,
}

impl Name {
    fn clashes(&self, other: &Name) -> bool {
        let is_item = |run: &Name, plain: &Name| {
            run.digits.is_none() && plain.digits.as_ref().is_some_and(|it| !it.is_empty())
        };
        (&self.root, self.primes) == (&other.root, other.primes)
            && (self.digits == other.digits || is_item(self, other) || is_item(other, self))
    }
}

/// The names in one rule, clause or notation.
pub struct Names {
    letters: BTreeMap<String, &'static str>,
    names: Vec<(Key, Name)>,
}

/// The name under which the end of a run with no stated bounds gets its letter.
fn unstated(bounds: &Bounds) -> String {
    format!("the end of {}", bounds.index.clone().unwrap_or_default())
}

fn index_name(piece: &Suffix) -> Option<&String> {
    if let Suffix::Index(name) | Suffix::Before(name) = piece { Some(name) } else { None }
}

/// Calls `visit` on each variable of `tree`, with the bounds of the run that it is in.
fn each_variable<'t>(
    tree: &'t Tree,
    run: Option<&'t Bounds>,
    visit: &mut impl FnMut(&'t Variable, Option<&'t Bounds>),
) {
    match tree {
        Tree::Variable(variable) => {
            visit(variable, run.filter(|_| variable.suffix.contains(&Suffix::Running)))
        }
        Tree::List(entries) => {
            for entry in entries {
                entry.holes.iter().for_each(|hole| each_variable(hole, entry.bounds.as_ref().or(run), visit));
            }
        }
        other => other.children().into_iter().for_each(|child| each_variable(child, run, visit)),
    }
}

impl Names {
    pub fn new(grammar: &Grammar, roots: &Roots, trees: &[&Tree]) -> Names {
        let mut uses = Vec::new();
        trees
            .iter()
            .for_each(|tree| each_variable(tree, None, &mut |variable, run| uses.push((variable, run))));
        let mut names = Names { letters: letters(grammar, roots, &uses), names: Vec::new() };
        // Runs come first, so that a single item such as `lj` finds its run.
        uses.sort_by_key(|(_, run)| run.is_none());
        let mut renamed = Vec::new();
        for (variable, run) in uses.into_iter().filter(|it| grammar.sorts[it.0.sort].kind != SortKind::Index)
        {
            let key = Key { variable: variable.clone(), run: run.map(|bounds| names.ends(bounds)) };
            let is_item = run.is_none() && names.run_of(variable).is_some();
            if !is_item && names.names.iter().all(|known| known.0 != key) {
                let count = |wanted: &Suffix| variable.suffix.iter().filter(|it| *it == wanted).count();
                let digits = variable
                    .suffix
                    .iter()
                    .filter(|it| matches!(it, Suffix::Digits(_)))
                    .map(Suffix::to_string)
                    .collect();
                let name = Name {
                    root: roots.of(variable).into(),
                    digits: run.is_none().then_some(digits),
                    primes: count(&Suffix::Prime),
                };
                renamed.extend(
                    names.names.iter().any(|known| known.1.clashes(&name)).then_some(names.names.len()),
                );
                names.names.push((key, name));
            }
        }
        for at in renamed {
            while (0..names.names.len())
                .any(|other| other != at && names.names[other].1.clashes(&names.names[at].1))
            {
                names.names[at].1.primes += 1;
            }
        }
        names
    }

    pub fn letter(&self, index: &str) -> &'static str {
        self.letters.get(index).copied().unwrap_or("i")
    }

    fn index(&self, piece: &Suffix) -> String {
        match piece {
            Suffix::Index(name) => self.letter(name).into(),
            Suffix::Before(name) => format!("_{{{}-1}}", self.letter(name)),
            other => other.to_string(),
        }
    }

    pub fn ends(&self, bounds: &Bounds) -> Ends {
        let high = bounds
            .high
            .as_ref()
            .map_or_else(|| self.letter(&unstated(bounds)).into(), |high| self.index(high));
        [bounds.low.as_ref().map_or("1".into(), |low| self.index(low)), high]
    }

    pub fn first_run(&self) -> Ends {
        self.names.iter().find_map(|known| known.0.run.clone()).unwrap_or(["1".into(), "n".into()])
    }

    /// The name of the run of which `variable` is an item, and its index there.
    fn run_of<'v>(&self, variable: &'v Variable) -> Option<(&Name, &'v Suffix)> {
        let mut indices =
            variable.suffix.iter().filter(|it| index_name(it).is_some() || **it == Suffix::Running);
        indices.find_map(|index| {
            let general = variable.reindexed(index, &Suffix::Running);
            self.names
                .iter()
                .find(|(key, _)| key.run.is_some() && key.variable == general)
                .map(|known| (&known.1, index))
        })
    }

    /// How `variable` is written. `place` is the run around it, and the index of the item being written.
    pub fn of(&self, variable: &Variable, place: Option<(&Ends, &str)>) -> String {
        let place = place.filter(|_| variable.suffix.contains(&Suffix::Running));
        let exact = self
            .names
            .iter()
            .find(|(key, _)| key.variable == *variable && key.run.as_ref() == place.map(|it| it.0));
        let (name, index) = match (exact, self.run_of(variable), place) {
            (Some((_, name)), _, Some((_, index))) | (None, Some((name, _)), Some((_, index))) => {
                (name, index.into())
            }
            (Some((_, name)), _, None) => (name, name.digits.clone().unwrap_or_default()),
            (None, Some((name, index)), None) => (name, self.index(index)),
            (None, None, _) => return self.letter(&variable.root).into(),
        };
        format!("{}{index}{}", name.root, "'".repeat(name.primes))
    }
}

/// A letter for each index variable in `uses`: its own, where the tables have it.
fn letters(
    grammar: &Grammar,
    roots: &Roots,
    uses: &[(&Variable, Option<&Bounds>)],
) -> BTreeMap<String, &'static str> {
    let (mut ends, mut singles) = (Vec::new(), Vec::new());
    for (variable, run) in uses {
        ends.extend(run.iter().flat_map(|it| it.low.iter().chain(&it.high)).filter_map(index_name).cloned());
        ends.extend(run.filter(|it| it.high.is_none()).map(unstated));
        singles.extend(variable.suffix.iter().filter_map(index_name).cloned());
        singles.extend((grammar.sorts[variable.sort].kind == SortKind::Index).then(|| variable.root.clone()));
    }
    let mut letters = BTreeMap::new();
    let is_root = |letter: &str| roots.all().any(|root| root == letter);
    for name in ends.iter().filter(|name| *name != "i").chain(singles.iter().filter(|name| !is_root(name))) {
        letters.extend(LETTERS.iter().find(|letter| *letter == name).map(|&letter| (name.clone(), letter)));
    }
    for (name, order) in
        ends.iter().map(|it| (it, LETTERS)).chain(singles.iter().map(|it| (it, ["j", "i", "k", "m", "n"])))
    {
        let free = order.into_iter().find(|letter| !letters.values().any(|taken| taken == letter));
        letters.entry(name.clone()).or_insert(free.unwrap_or("n"));
    }
    letters
}
