//! Single edits to the rules as written.

use crate::syntax::{Builtin, Grammar, Role, SortId};
use crate::table::{Calculus, Function, Rule, Statement};
use crate::term::{Head, Symbol, Term};
use crate::testing::sites::{Path, replace_at};

/// One edit, as data that can go to another thread.
#[derive(Clone)]
pub struct Mutation {
    target: Target,
    change: Change,
    /// The name of the rule or function.
    pub name: String,
    pub kind: &'static str,
    /// What changes, in words.
    pub edit: String,
}

#[derive(Clone, Copy)]
enum Target {
    Rule(usize),
    /// A function, and one of its clauses.
    Clause(usize, usize),
}

#[derive(Clone)]
enum Change {
    /// Takes a premise from a rule, or the guard from a clause.
    Drop(usize),
    /// The formulas are numbered with the conclusion after the premises.
    Replace { formula: usize, path: Path, with: Leaf },
}

#[derive(Clone)]
enum Leaf {
    Metavariable(String, SortId),
    Constant(Head),
}

impl Mutation {
    /// Every edit of the rules and clauses in the first `figures` of `calculus`.
    pub fn all(calculus: &Calculus, figures: usize) -> Vec<Mutation> {
        let mut all = Vec::new();
        for (at, rule) in calculus.rules.iter().enumerate().filter(|(_, it)| it.figure < figures) {
            let Some(Statement { premises, conclusion }) =
                rule.current.as_ref().filter(|_| rule.not_run.is_none())
            else {
                continue;
            };
            let formulas: Vec<&Term> = premises.iter().chain([conclusion]).map(|it| &it.term).collect();
            let editor = Editor { calculus, target: Target::Rule(at), name: &rule.name, formulas: &formulas };
            all.extend(premises.iter().enumerate().map(|(at, premise)| editor.dropping(at, &premise.term)));
            all.extend(editor.replacements());
        }
        for (at, function) in calculus.functions.iter().enumerate() {
            for (index, clause) in function.clauses.iter().enumerate().filter(|(_, it)| it.figure < figures) {
                let (target, written) = (Target::Clause(at, index), &clause.current.term);
                let editor = Editor { calculus, target, name: &function.name, formulas: &[written] };
                if calculus.grammar.role(written) == Role::Builtin(Builtin::When) {
                    all.push(editor.dropping(0, &written.kids()[1]));
                }
                all.extend(editor.replacements());
            }
        }
        all
    }

    /// The rule that it edits, unless it edits a clause.
    pub fn rule(&self) -> Option<usize> {
        if let Target::Rule(rule) = self.target { Some(rule) } else { None }
    }

    /// Edits the rules that it was made from, or those of another load of the same tables.
    pub fn apply(&self, rules: &mut [Rule], functions: &mut [Function]) {
        let (parsed, path, with) = match (self.target, &self.change) {
            (Target::Rule(at), change) => {
                let Some(statement) = &mut rules[at].current else { return };
                match change {
                    Change::Drop(at) => return drop(statement.premises.remove(*at)),
                    Change::Replace { formula, path, with } => (
                        statement.premises.get_mut(*formula).unwrap_or(&mut statement.conclusion),
                        path,
                        with,
                    ),
                }
            }
            (Target::Clause(function, at), change) => {
                let clause = &mut functions[function].clauses[at].current;
                match change {
                    Change::Drop(_) => return clause.term = clause.term.kids()[0].clone(),
                    Change::Replace { path, with, .. } => (clause, path, with),
                }
            }
        };
        let leaf = match with {
            Leaf::Metavariable(name, sort) => Term::meta(Symbol::new(name), *sort),
            Leaf::Constant(head) => Term::new(*head, &[]),
        };
        parsed.term = replace_at(&parsed.term, path, &leaf);
    }
}

/// Lists the edits of one rule or clause.
struct Editor<'e> {
    calculus: &'e Calculus,
    target: Target,
    name: &'e str,
    formulas: &'e [&'e Term],
}

impl Editor<'_> {
    fn mutation(&self, kind: &'static str, change: Change, edit: String) -> Mutation {
        Mutation { target: self.target, change, name: self.name.into(), kind, edit }
    }

    fn dropping(&self, at: usize, premise: &Term) -> Mutation {
        self.mutation("drop", Change::Drop(at), format!("without `{}`", self.calculus.grammar.show(premise)))
    }

    /// For each use of a metavariable, the next of its sort in its place; for each mode, another.
    fn replacements(&self) -> Vec<Mutation> {
        let grammar = &self.calculus.grammar;
        let mut leaves = Vec::new();
        for (at, formula) in self.formulas.iter().enumerate() {
            collect_leaves(grammar, formula, &mut Path::new(), &mut |path, leaf| {
                leaves.push((at, path, leaf))
            });
        }
        let uses = |meta: &Term| leaves.iter().filter(|(_, _, leaf)| *leaf == meta).count();
        let mut metas: Vec<Term> = self.formulas.iter().flat_map(|formula| formula.metas()).collect();
        metas.retain({
            let mut seen = rustc_hash::FxHashSet::default();
            move |meta| seen.insert(meta.clone())
        });
        let mut mutations = Vec::new();
        for (formula, path, leaf) in &leaves {
            let (kind, new) = match self.other_mode(leaf, path.len() + *formula + mutations.len()) {
                Some(mode) => ("mode", Some(mode)),
                // A metavariable that is written once is only a wildcard.
                None if leaf.is_meta() && uses(leaf) > 1 => {
                    let after =
                        metas.iter().cycle().skip_while(|meta| meta != leaf).skip(1).take(metas.len() - 1);
                    (
                        "swap",
                        after
                            .filter(|meta| uses(meta) > 0)
                            .find(|meta| meta.number() == leaf.number())
                            .cloned(),
                    )
                }
                None => continue,
            };
            let Some(new) = new else { continue };
            let old = self.formulas[*formula];
            let edit =
                format!("`{}` for `{}`", grammar.show(&replace_at(old, path, &new)), grammar.show(old));
            let with = match new.is_meta() {
                true => Leaf::Metavariable(new.symbol().text().to_string(), new.number()),
                false => Leaf::Constant(new.head()),
            };
            mutations.push(self.mutation(
                kind,
                Change::Replace { formula: *formula, path: path.clone(), with },
                edit,
            ));
        }
        mutations
    }

    /// If `leaf` stands for a mode, a different one. `turn` spreads the choice over the modes.
    fn other_mode(&self, leaf: &Term, turn: usize) -> Option<Term> {
        let (modes, meta) = (&self.calculus.modes, self.calculus.mode_meta.as_ref()?);
        let others: Vec<&Term> =
            modes.iter().map(|mode| &mode.index).filter(|index| *index != leaf).collect();
        let is_mode = others.len() < modes.len() || leaf.is_meta() && leaf.number() == meta.number();
        (is_mode && !others.is_empty()).then(|| others[turn % others.len()].clone())
    }
}

/// Gives `each` the path of every leaf of `term` but the names of binders.
fn collect_leaves<'t>(
    grammar: &Grammar,
    term: &'t Term,
    path: &mut Path,
    each: &mut impl FnMut(Path, &'t Term),
) {
    if term.kids().is_empty() {
        each(path.clone(), term);
    }
    for (at, kid) in term.kids().iter().enumerate().filter(|(at, _)| !grammar.is_binder(term.head(), *at)) {
        path.push(at);
        collect_leaves(grammar, kid, path, each);
        path.pop();
    }
}
