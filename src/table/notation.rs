//! The declarations of all figures, gathered into a grammar and a relation for each judgment and function.

use super::schema::{self, Kind};
use super::stepping::{Programs, Stepping};
use super::{Definition, Function, Position, Primitive, Relation};
use crate::source::{Diagnostic, Text};
use crate::syntax::{
    Assoc, Builtin, FORMULA, Grammar, Notation, Role, SortId, SortKind, SortSet, SubGrammar,
};
use crate::term::{Head, Term};

/// Each length of a bounded sequence gets its own instance of a rule, so the bound cannot be much more.
const LONGEST_ALLOWED: u8 = 16;

pub struct Declarations {
    pub grammar: Grammar,
    pub relations: Vec<Relation>,
    pub functions: Vec<Function>,
}

/// Reads what `figures` declare, and what `manifest` says that a program is.
pub fn declare(
    figures: &[schema::Figure],
    manifest: &schema::Calculus,
) -> Result<(Declarations, Programs), Diagnostic> {
    let forms = || {
        figures.iter().flat_map(|figure| {
            let own = figure.sorts.iter().map(|sort| (&sort.roots[0], &sort.forms));
            let all = own.chain(figure.extends.iter().map(|extension| (&extension.sort, &extension.forms)));
            all.flat_map(|(root, forms)| forms.iter().map(move |form| (root, form)))
        })
    };
    if let Some(sort) = figures.iter().flat_map(|figure| &figure.sorts).find(|sort| sort.roots.is_empty()) {
        return Err(sort.name.fault("a sort needs at least one root"));
    }
    let bounds = forms().filter(|(_, form)| form.notation.contains('…')).map(|(_, form)| form.longest);
    let longest = bounds.collect::<Option<Vec<u8>>>().and_then(|bounds| bounds.into_iter().max());
    let grammar = Grammar::new(manifest.format, longest.map(usize::from));
    let mut all = Declarations { grammar, relations: Vec::new(), functions: Vec::new() };
    all.spellings(figures)?;
    all.sorts(figures)?;
    all.grammar.declare_builtins()?;
    let mut sugars = Vec::new();
    for (root, form) in forms() {
        sugars.extend(all.form(all.sort(root)?, form)?);
    }
    let judgments = || figures.iter().flat_map(|figure| &figure.judgments);
    for judgment in judgments() {
        match &judgment.means {
            Some(means) => sugars.push((
                all.grammar.declare_sugar(FORMULA, &Notation::new(&judgment.notation), false)?,
                means,
                false,
            )),
            None => all.judgment(judgment)?,
        }
    }
    for (index, figure) in figures.iter().enumerate() {
        for function in figure.functions.iter().filter(|function| !function.signatures.is_empty()) {
            all.function(index, function)?;
        }
    }
    all.grammar.declare_late_builtins()?;
    // The sort of programs comes from a judgment, which can only be read with a finished grammar.
    all.grammar.finish(FORMULA);
    let programs = Programs::read(&mut all.grammar, &all.relations, manifest)?;
    all.grammar.finish(programs.sort);
    for (id, means, shorthand) in sugars {
        all.grammar.define_sugar(id, means, shorthand)?;
    }
    all.grammar.finish(programs.sort);
    for figure in figures {
        let own = figure.sorts.iter().map(|sort| (&sort.roots[0], &sort.alternatives));
        for (root, texts) in own.chain(figure.extends.iter().map(|it| (&it.sort, &it.alternatives))) {
            for text in texts {
                let alternative = all.grammar.parse_rule(text, all.sort(root)?)?;
                let declared = all.grammar.subgrammars.iter_mut().find(|it| it.roots.contains(&root.value));
                declared
                    .ok_or_else(|| root.fault("only a sort that is `within` another has `alternatives`"))?
                    .alternatives
                    .push(alternative);
            }
        }
    }
    for (index, judgment) in judgments().filter(|judgment| judgment.means.is_none()).enumerate() {
        if let Some(base) = &judgment.closure_of {
            let base = all.step_shape(base, &programs)?;
            let shape = |relation: &Relation| {
                (
                    relation.positions.clone(),
                    all.grammar.signatures(relation.head, relation.positions.len()).next(),
                )
            };
            if shape(&all.relations[base]) != shape(&all.relations[index]) || base == index {
                return Err(judgment
                    .notation
                    .fault("a closure has the holes and outputs of its judgment, in the same order"));
            }
            all.relations[index].definition = Definition::Closure(all.relations[base].head);
        }
    }
    Ok((all, programs))
}

impl Declarations {
    fn sort(&self, root: &Text) -> Result<SortId, Diagnostic> {
        self.grammar
            .sort_of_root(root)
            .ok_or_else(|| root.fault(format!("unknown sort: no sort has the root `{}`", root.value)))
    }

    /// The number of a judgment from a term to a term of the same sort, or of the step between configurations.
    fn step_shape(&self, text: &Text, programs: &Programs) -> Result<usize, Diagnostic> {
        let judgment = self.grammar.parse_rule(text, FORMULA)?.term;
        if let (Role::Judgment(index), [.., to]) = (self.grammar.role(&judgment), judgment.kids()) {
            let (kids, relation) = (judgment.kids(), &self.relations[index]);
            let outputs: Vec<_> = (0..kids.len()).filter(|&at| !relation.is_input(at)).collect();
            let alike = kids.iter().filter(|kid| kid.is_meta() && kid.number() == to.number()).count();
            let plain = relation.definition == Definition::Rules && !relation.is_inferred();
            let is_step = |it: &Stepping| {
                it.is_plain && it.configuration.is_some() && it.formula.term.head() == judgment.head()
            };
            if plain && to.is_meta() && outputs == [kids.len() - 1] && alike == 2 && kids.len() <= 3
                || plain && programs.stepping.as_ref().is_some_and(is_step)
            {
                return Ok(index);
            }
        }
        Err(text.fault("expected the `step` of calculus.ron, or a judgment like `e ⟶ e'`: from a term, and perhaps a mode, to an output of the same sort"))
    }

    fn spellings(&mut self, figures: &[schema::Figure]) -> Result<(), Diagnostic> {
        for schema::Spelling { unicode, ascii, latex, also } in
            figures.iter().flat_map(|figure| &figure.spellings)
        {
            if let Some(text) =
                ascii.iter().chain(also).find(|text| text.is_empty() || text.contains(char::is_whitespace))
            {
                return Err(text.fault("a spelling is one token, with no spaces"));
            }
            let spelling = self.grammar.spellings.entry(unicode.value.clone()).or_default();
            spelling.unicode = unicode.value.clone();
            spelling.also.extend(also.iter().map(|text| text.value.clone()));
            if ascii.is_some() || latex.is_some() {
                if spelling.ascii.is_some() || spelling.latex.is_some() {
                    return Err(
                        unicode.fault(format!("duplicate name: `{}` is spelled twice", unicode.value))
                    );
                }
                (spelling.ascii, spelling.latex) =
                    (ascii.as_ref().map(|text| text.value.clone()), latex.clone());
            }
        }
        Ok(())
    }

    /// Declares the roots of the sub-grammars, each after the one that it is within.
    fn subgrammars(&mut self, mut waiting: Vec<&schema::Sort>) -> Result<(), Diagnostic> {
        while !waiting.is_empty() {
            let is_ready =
                |sort: &&schema::Sort| sort.within.as_ref().is_some_and(|root| self.sort(root).is_ok());
            let declared = waiting.remove(waiting.iter().position(is_ready).unwrap_or(0));
            if !declared.forms.is_empty()
                || !declared.includes.is_empty()
                || !matches!(declared.kind, Kind::Plain)
            {
                return Err(declared.name.fault("a sort that is `within` another has only `alternatives`"));
            }
            let sort = self.sort(declared.within.as_ref().expect("it is a sub-grammar"))?;
            declared.roots.iter().try_for_each(|root| self.grammar.add_root(sort, root))?;
            self.grammar.subgrammars.push(SubGrammar {
                name: declared.name.value.clone(),
                roots: declared.roots.iter().map(|root| root.value.clone()).collect(),
                sort,
                // The constant for the hole is declared with the other builtins.
                hole: declared
                    .hole
                    .as_ref()
                    .map(|root| self.sort(root))
                    .transpose()?
                    .map(|sort| (Head::INT, sort)),
                alternatives: Vec::new(),
                membership: None,
                split_and_plug: None,
            });
        }
        Ok(())
    }

    fn sorts(&mut self, figures: &[schema::Figure]) -> Result<(), Diagnostic> {
        let all: Vec<&schema::Sort> = figures.iter().flat_map(|figure| &figure.sorts).collect();
        let sorts = || all.iter().filter(|sort| sort.within.is_none());
        for (at, sort) in all.iter().enumerate() {
            if all[..at].iter().any(|earlier| earlier.name.value == sort.name.value) {
                return Err(sort
                    .name
                    .fault(format!("duplicate name: the sort `{}` is declared twice", sort.name.value)));
            }
        }
        for sort in sorts() {
            if self.grammar.sorts.len() == SortSet::BITS as usize {
                return Err(sort.name.fault("a calculus can have at most 126 sorts"));
            } else if let Some(text) = sort.alternatives.first().or(sort.hole.as_ref()) {
                return Err(text.fault("`alternatives` and `hole` are for a sort that is `within` another"));
            }
            let id = self.grammar.add_sort(&sort.name, SortKind::Plain);
            self.grammar.sorts[id].roots = sort.roots.iter().map(|root| root.value.clone()).collect();
            sort.roots.iter().try_for_each(|root| self.grammar.add_root(id, root))?;
        }
        self.subgrammars(all.iter().copied().filter(|sort| sort.within.is_some()).collect())?;
        for sort in sorts() {
            let id = self.sort(&sort.roots[0])?;
            self.grammar.sorts[id].kind = match &sort.kind {
                Kind::Plain => SortKind::Plain,
                Kind::Integer => SortKind::Integer,
                Kind::Variable => SortKind::Variable(self.grammar.add_constructor(Role::Data)),
                Kind::Identifier => SortKind::Identifier(self.grammar.add_constructor(Role::Data)),
                Kind::Set(root) => {
                    SortKind::Set { element: self.sort(root)?, head: self.grammar.add_set_constructor() }
                }
                Kind::Map(key, value) => SortKind::Map {
                    key: self.sort(key)?,
                    value: self.sort(value)?,
                    head: self.grammar.add_map_constructor(),
                },
            };
            for root in &sort.includes {
                self.grammar.add_subsort(id, self.sort(root)?, root)?;
            }
        }
        Ok(())
    }

    /// Declares `form`. If it is sugar, returns what `define_sugar` needs.
    fn form<'a>(
        &mut self,
        sort: SortId,
        form: &'a schema::Form,
    ) -> Result<Option<(usize, &'a Text, bool)>, Diagnostic> {
        let schema::Form { level, assoc, operand, shortest, .. } = *form;
        let notation = Notation { text: &form.notation, level, assoc, operand, shortest };
        let longest = form.longest.unwrap_or(1);
        if level.max(operand) > Some(200)
            || !(1..=LONGEST_ALLOWED).contains(&longest)
            || shortest > Some(LONGEST_ALLOWED)
        {
            return Err(form
                .notation
                .fault(format!("a level is at most 200, and `longest` is from 1 to {LONGEST_ALLOWED}")));
        }
        if let Some(means) = &form.means {
            return Ok(Some((
                self.grammar.declare_sugar(sort, &notation, form.input_only)?,
                means,
                form.shorthand,
            )));
        } else if form.input_only {
            return Err(form.notation.fault("a form that is `input_only` needs `means`"));
        }
        let role = if form.abbreviation { Role::Builtin(Builtin::Abbreviation) } else { Role::Data };
        self.grammar.declare(sort, role, &notation, &form.binds, longest.into())?;
        Ok(None)
    }

    fn judgment(&mut self, judgment: &schema::Judgment) -> Result<(), Diagnostic> {
        let (role, text) = (Role::Judgment(self.relations.len()), &judgment.notation);
        let (head, holes) = self.grammar.declare(FORMULA, role, &Notation::new(text), &[], 1)?;
        let mut positions = vec![Position::Input; holes.len()];
        for (names, position) in
            [(&judgment.outputs, Position::Output), (&judgment.inferred, Position::Inferred)]
        {
            for name in names {
                positions[self.grammar.child_named(head, name)?] = position;
            }
        }
        if holes.is_empty() || self.grammar.constructor(head).longest > 0 {
            return Err(
                text.fault("a judgment has at least one hole, and no ellipsis if forms have `longest`")
            );
        }
        let definition = match judgment.primitive {
            None => Definition::Rules,
            Some(test @ (Primitive::Less | Primitive::Implies)) if positions == [Position::Input; 2] => {
                Definition::Primitive(test)
            }
            Some(_) => return Err(text.fault("a primitive judgment is `Less` or `Implies`, with two inputs")),
        };
        self.relations.push(Relation::new(head, positions, definition));
        Ok(())
    }

    fn function(&mut self, figure: usize, function: &schema::Function) -> Result<(), Diagnostic> {
        let name = &function.name;
        if self.functions.iter().any(|known| known.name == name.value) {
            return Err(
                name.fault(format!("duplicate name: the function `{}` already has signatures", name.value))
            );
        }
        let longest = self.grammar.longest.unwrap_or(0);
        let mut heads = Vec::new();
        for signature in &function.signatures {
            let colon = signature.rfind(" : ").ok_or_else(|| {
                signature.fault("a signature is a call and the root of its result, as in `dom(a) : a`")
            })?;
            let (call, sort) =
                (signature.slice(0..colon), self.sort(&signature.slice(colon + 3..signature.len()))?);
            let notation = Notation { level: Some(1), assoc: Assoc::Left, ..Notation::new(&call) };
            let (head, holes) =
                self.grammar.declare(sort, Role::Function(self.functions.len()), &notation, &[], longest)?;
            let definition = match function.primitive {
                None => Definition::Clauses,
                Some(Primitive::Less | Primitive::Implies) => {
                    return Err(name.fault("`Less` and `Implies` are judgments"));
                }
                Some(primitive) if takes(primitive, &holes) => Definition::Primitive(primitive),
                Some(_) => return Err(signature.fault("a primitive takes two arguments, or one for `Size`")),
            };
            if !heads.contains(&head) {
                heads.push(head);
                self.relations.push(Relation::new(head, Vec::new(), definition));
            }
        }
        self.functions.push(Function { name: name.value.clone(), figure, heads, clauses: Vec::new() });
        Ok(())
    }
}

fn takes(primitive: Primitive, holes: &[Term]) -> bool {
    holes.len() == if primitive == Primitive::Size { 1 } else { 2 }
}
