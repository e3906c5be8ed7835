//! The declarations of all figures, gathered into a grammar and a relation for each judgment and function.

use super::schema::{self, Kind};
use super::{Definition, Function, Position, Primitive, Relation};
use crate::source::{Diagnostic, Text};
use crate::syntax::{Assoc, Builtin, FORMULA, Grammar, Notation, Role, SortId, SortKind, SortSet, Spelling};
use crate::term::Term;

/// The longest sequence that an ellipsis stands for, unless its form says otherwise.
const LONGEST: u8 = 4;
/// Each length gets its own instance of a rule, so it cannot be much more.
const LONGEST_ALLOWED: u8 = 16;

pub struct Declarations {
    pub grammar: Grammar,
    pub relations: Vec<Relation>,
    pub functions: Vec<Function>,
}

/// Reads what `figures` declare. `step` is the reduction judgment, whose first term is a program.
pub fn declare(figures: &[schema::Figure], step: &Text) -> Result<Declarations, Diagnostic> {
    let mut all = Declarations { grammar: Grammar::new(), relations: Vec::new(), functions: Vec::new() };
    all.spellings(figures)?;
    all.sorts(figures)?;
    all.grammar.declare_builtins()?;
    let mut sugars = Vec::new();
    for figure in figures {
        let own = figure.sorts.iter().map(|sort| (&sort.roots[0], &sort.forms));
        for (root, forms) in
            own.chain(figure.extends.iter().map(|extension| (&extension.sort, &extension.forms)))
        {
            for form in forms {
                sugars.extend(all.form(all.sort(root)?, form)?);
            }
        }
    }
    let judgments = || figures.iter().flat_map(|figure| &figure.judgments);
    for judgment in judgments() {
        match &judgment.means {
            Some(means) => sugars.push((
                all.grammar.declare_sugar(FORMULA, &Notation::new(&judgment.notation))?,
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
    // The sort of programs comes from a judgment, which can only be read with a finished grammar.
    all.grammar.finish(FORMULA);
    let program = all.step_shape(step)?.1;
    all.grammar.finish(program);
    for (id, means, shorthand) in sugars {
        all.grammar.define_sugar(id, means, shorthand)?;
    }
    for (index, judgment) in judgments().filter(|judgment| judgment.means.is_none()).enumerate() {
        if let Some(base) = &judgment.closure_of {
            let base = all.step_shape(base)?.0;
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
    Ok(all)
}

impl Declarations {
    fn sort(&self, root: &Text) -> Result<SortId, Diagnostic> {
        self.grammar
            .sort_of_root(root)
            .ok_or_else(|| root.fault(format!("unknown sort: no sort has the root `{}`", root.value)))
    }

    /// The relation of a judgment from a term to a term of the same sort, and that sort.
    fn step_shape(&self, text: &Text) -> Result<(usize, SortId), Diagnostic> {
        let judgment = self.grammar.parse_rule(text, FORMULA)?.term;
        if let (Role::Judgment(index), [.., to]) = (self.grammar.role(&judgment), judgment.kids()) {
            let (kids, relation) = (judgment.kids(), &self.relations[index]);
            let outputs: Vec<_> = (0..kids.len()).filter(|&at| !relation.is_input(at)).collect();
            let alike = kids.iter().filter(|kid| kid.is_meta() && kid.number() == to.number()).count();
            let plain = relation.definition == Definition::Rules && !relation.is_inferred();
            if plain && to.is_meta() && outputs == [kids.len() - 1] && alike == 2 && kids.len() <= 3 {
                return Ok((index, to.number()));
            }
        }
        Err(text.fault("expected a judgment like `e ⟶ e'`: from a term, and perhaps a mode, to an output of the same sort"))
    }

    fn spellings(&mut self, figures: &[schema::Figure]) -> Result<(), Diagnostic> {
        for schema::Spelling { unicode, ascii, latex } in figures.iter().flat_map(|figure| &figure.spellings)
        {
            if let Some(ascii) =
                ascii.as_ref().filter(|ascii| ascii.is_empty() || ascii.contains(char::is_whitespace))
            {
                return Err(ascii.fault("a spelling is one token, with no spaces"));
            }
            let ascii = ascii.as_ref().map(|ascii| ascii.value.clone());
            let spelling = Spelling { unicode: unicode.value.clone(), ascii, latex: latex.clone() };
            if self.grammar.spellings.insert(unicode.value.clone(), spelling).is_some() {
                return Err(unicode.fault(format!("duplicate name: `{}` is spelled twice", unicode.value)));
            }
        }
        Ok(())
    }

    fn sorts(&mut self, figures: &[schema::Figure]) -> Result<(), Diagnostic> {
        let sorts = || figures.iter().flat_map(|figure| &figure.sorts);
        for sort in sorts() {
            if sort.roots.is_empty() {
                return Err(sort.name.fault("a sort needs at least one root"));
            } else if self.grammar.sorts.len() == SortSet::BITS as usize {
                return Err(sort.name.fault("a calculus can have at most 62 sorts"));
            } else if self
                .grammar
                .sorts
                .iter()
                .any(|known| !known.roots.is_empty() && known.name == sort.name.value)
            {
                return Err(sort
                    .name
                    .fault(format!("duplicate name: the sort `{}` is declared twice", sort.name.value)));
            }
            let id = self.grammar.add_sort(&sort.name, SortKind::Plain);
            sort.roots.iter().try_for_each(|root| self.grammar.add_root(id, root))?;
        }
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
        let notation =
            Notation { text: &form.notation, level: form.level, assoc: form.assoc, operand: form.operand };
        let longest = form.longest.unwrap_or(LONGEST);
        if form.level.max(form.operand) > Some(200) || !(1..=LONGEST_ALLOWED).contains(&longest) {
            return Err(form
                .notation
                .fault(format!("a level is at most 200, and `longest` is from 1 to {LONGEST_ALLOWED}")));
        }
        if let Some(means) = &form.means {
            return Ok(Some((self.grammar.declare_sugar(sort, &notation)?, means, form.shorthand)));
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
                let at = holes.iter().position(|hole| *hole.symbol().text() == name.value);
                positions[at.ok_or_else(|| {
                    name.fault(format!("`{}` is not a metavariable of this notation", name.value))
                })?] = position;
            }
        }
        if holes.is_empty() || self.grammar.constructor(head).longest > 0 {
            return Err(text.fault("a judgment has at least one hole, and no ellipsis"));
        }
        let definition = match judgment.primitive {
            None => Definition::Rules,
            Some(test @ (Primitive::Less | Primitive::Implies)) if positions == [Position::Input; 2] => {
                Definition::Primitive(test)
            }
            Some(_) => return Err(text.fault("a primitive judgment is `Less` or `Implies`, with two inputs")),
        };
        self.relations.push(Relation {
            head,
            positions,
            mode_at: None,
            definition,
            instances: Vec::new(),
            source_instances: None,
        });
        Ok(())
    }

    fn function(&mut self, figure: usize, function: &schema::Function) -> Result<(), Diagnostic> {
        let name = &function.name;
        if self.functions.iter().any(|known| known.name == name.value) {
            return Err(
                name.fault(format!("duplicate name: the function `{}` already has signatures", name.value))
            );
        }
        let longest = self
            .grammar
            .constructors
            .iter()
            .map(|it| it.longest)
            .max()
            .filter(|&it| it > 0)
            .unwrap_or(LONGEST.into());
        let mut heads = Vec::new();
        for signature in &function.signatures {
            let part = |range: std::ops::Range<usize>| Text {
                value: signature[range.clone()].into(),
                span: signature.span.part(range),
            };
            let colon = signature.rfind(" : ").ok_or_else(|| {
                signature.fault("a signature is a call and the root of its result, as in `dom(a) : a`")
            })?;
            let (call, sort) = (part(0..colon), self.sort(&part(colon + 3..signature.len()))?);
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
                let (positions, instances) = (Vec::new(), Vec::new());
                self.relations.push(Relation {
                    head,
                    positions,
                    mode_at: None,
                    definition,
                    instances,
                    source_instances: None,
                });
            }
        }
        self.functions.push(Function { name: name.value.clone(), figure, heads, clauses: Vec::new() });
        Ok(())
    }
}

fn takes(primitive: Primitive, holes: &[Term]) -> bool {
    holes.len() == if primitive == Primitive::Size { 1 } else { 2 }
}
