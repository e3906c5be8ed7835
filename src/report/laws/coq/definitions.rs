//! The types and functions of the tables, in Coq.

use super::names::Named;
use super::{File, comment, indented};
use crate::laws::logic::{
    BOOL, Clause, Expr, Function, Logic, Op, Origin, Recursion, Relation, Type, apply, truth,
};
use crate::laws::{Respect, distinct};
use petgraph::graphmap::DiGraphMap;

/// Makes a definition take all the section's variables, so that a model can supply them alike to each.
const UNIFORM: &str = "#[using=\"All\"]";

/// `operators` with the constructors of their types, each after those that it uses; and the types that
/// they and some variables have.
pub(super) fn in_order(
    logic: &Logic,
    operators: &[Op],
    variables: impl Iterator<Item = Type>,
) -> (Vec<Op>, Vec<Type>) {
    let types_of = |op: Op| logic.operators[op].arguments.iter().copied().chain([logic.operators[op].result]);
    let mut types = distinct(operators.iter().flat_map(|&op| types_of(op)).chain(variables).chain([BOOL]));
    let mut next = 0;
    while let Some(&of) = types.get(next) {
        types =
            distinct(types.iter().copied().chain(logic.constructors(of).iter().flat_map(|&op| types_of(op))));
        next += 1;
    }
    types.sort();
    let (mut ordered, mut operators): (Vec<Op>, _) =
        (types.iter().flat_map(|&of| logic.constructors(of)).copied().collect(), operators.to_vec());
    operators.sort();
    // A function reaches all that the functions that it calls do, and itself too.
    let reach = |op: Op| logic.function(op).map_or(Vec::new(), |it| logic.reachable([&it.call]));
    for op in operators {
        let mut used = [reach(op), vec![op]].concat();
        used.sort_by_cached_key(|&op| (reach(op).len(), op));
        ordered.extend(used);
    }
    (distinct(ordered), types)
}

impl File<'_> {
    pub(super) fn atom_types(&self) -> impl Iterator<Item = Type> {
        self.types.iter().copied().filter(|&of| self.logic.is_atom(of))
    }

    /// The relations and particular atoms, which are variables of the section.
    pub(super) fn parameters(&self) -> impl Iterator<Item = Op> {
        let is_parameter =
            |op: &Op| matches!(self.logic.operators[*op].origin, Origin::Constant(_) | Origin::Relation(_));
        self.operators.iter().copied().filter(is_parameter)
    }

    pub(super) fn functions(&self) -> impl Iterator<Item = (Op, &Function)> {
        let own = self
            .operators
            .iter()
            .filter(|&&op| !matches!(self.logic.operators[op].origin, Origin::Connective(_)));
        own.filter_map(|&op| Some((op, &**self.logic.function(op)?)))
    }

    /// The types whose undefined value some function mentions.
    pub(super) fn undefined_types(&self) -> Vec<Type> {
        let mentions = |(op, function): &(Op, &Function)| {
            let undefined = self.names.of(Named::Undefined(self.logic.operators[*op].result));
            function.recursion == Recursion::BySize
                || self.body(*op, function).split_whitespace().any(|word| word == undefined)
        };
        distinct(self.functions().filter(mentions).map(|(op, _)| self.logic.operators[op].result))
    }

    pub(super) fn definitions(&self) -> Vec<String> {
        let mut parts: Vec<String> = self.atom_types().map(|of| self.atoms(of)).collect();
        let mut graph = DiGraphMap::<Type, ()>::new();
        for &of in self.types.iter().filter(|&&of| of != BOOL && !self.logic.is_atom(of)) {
            graph.add_node(of);
        }
        for of in graph.nodes().collect::<Vec<_>>() {
            let kids = self.logic.constructors(of).iter().flat_map(|&op| &self.logic.operators[op].arguments);
            for &kid in kids.filter(|&&kid| !self.logic.is_atom(kid)) {
                graph.add_edge(of, kid, ());
            }
        }
        parts.extend(petgraph::algo::tarjan_scc(&graph).iter().map(|mutual| self.inductive(mutual)));
        parts.extend(self.parameters().map(|op| self.parameter(op)));
        for of in self.undefined_types() {
            let note = comment(
                "What a call gives if no clause applies. No theorem can depend on which value it is.",
            );
            parts.push(format!(
                "{note}\nVariable {} : {}.",
                self.names.of(Named::Undefined(of)),
                self.type_name(of)
            ));
        }
        parts.extend(self.functions().map(|(op, function)| self.function(op, function)));
        let recursive = self.types.iter().filter(|&&of| self.logic.is_recursive(of) && !self.measures(of));
        parts.extend(recursive.map(|&of| self.size(of)));
        parts
    }

    fn atoms(&self, of: Type) -> String {
        let mut note = format!(
            "Nothing here looks inside a value of the sort `{}`.",
            self.writer.grammar().sorts[of].name
        );
        if self.logic.domain.atoms_of(of).is_some_and(|atoms| !atoms.same.is_empty()) {
            note += &format!(
                " Where the tables define a function only for those of {}, it is written here without that test. \
                 A theorem that needs the restriction has it in its comment: read this type as the values that meet it.",
                self.writer.respect(Respect::Family(of))
            );
        }
        format!("{}\nContext {{{} : Type}}.", comment(&note), self.type_name(of))
    }

    fn inductive(&self, mutual: &[Type]) -> String {
        let constructor = |&op: &Op| {
            let value = self.logic.over_fresh(op, None, &mut Vec::new());
            let written =
                matches!(self.logic.operators[op].origin, Origin::Form(_)) && !value.kids().is_empty();
            let note = if written { comment(&self.writer.show_expr(&value)) } else { String::new() };
            format!("\n  | {} {} {note}", self.name(op), self.binders(value.kids())).trim_end().to_owned()
        };
        let one = |&of: &Type| {
            format!(
                "{} : Type :={}",
                self.type_name(of),
                self.logic.constructors(of).iter().map(constructor).collect::<String>()
            )
        };
        let mut lines =
            vec![format!("Inductive {}.", mutual.iter().map(one).collect::<Vec<_>>().join("\nwith "))];
        lines.extend(
            mutual.iter().flat_map(|&of| self.logic.constructors(of)).filter_map(|&op| self.notation(op)),
        );
        lines
            .extend(mutual.iter().filter(|&&of| self.measures(of)).map(|&of| format!("\n{}", self.size(of))));
        lines.join("\n")
    }

    /// Whether some function's recursion is bounded by the sizes of values of this type.
    fn measures(&self, of: Type) -> bool {
        let mut bounded = self.functions().filter(|(_, function)| function.recursion == Recursion::BySize);
        self.logic.is_recursive(of) && bounded.any(|(op, _)| self.logic.operators[op].arguments.contains(&of))
    }

    fn size(&self, of: Type) -> String {
        let name = self.names.of(Named::Size(of));
        let row = |&op: &Op| {
            let value = self.logic.over_fresh(op, None, &mut Vec::new());
            let parts = value.kids().iter().filter(|kid| kid.number() == of);
            format!(
                "\n  | {} => 1{}",
                self.expr(&value),
                parts.map(|kid| format!(" + {name} {}", self.expr(kid))).collect::<String>()
            )
        };
        let rows: String = self.logic.constructors(of).iter().map(row).collect();
        format!("Fixpoint {name} (arg1 : {}) : nat :=\n  match arg1 with{rows}\n  end.", self.type_name(of))
    }

    fn parameter(&self, op: Op) -> String {
        let note = match &self.logic.operators[op].origin {
            Origin::Constant(value) => format!("This is {}.", self.writer.show(value)),
            Origin::Relation(Relation::Fits(pattern)) => {
                format!("Whether a value matches {}.", self.writer.show(pattern))
            }
            _ => "Any relation that meets the hypotheses below.".into(),
        };
        let variable = format!("Variable {} : {}.", self.name(op), self.signature(op));
        [comment(&note), variable].into_iter().chain(self.notation(op)).collect::<Vec<_>>().join("\n")
    }

    fn function(&self, op: Op, function: &Function) -> String {
        let (operator, name) = (&self.logic.operators[op], self.name(op));
        let binder = |(at, &of): (usize, &Type)| format!(" (arg{} : {})", at + 1, self.type_name(of));
        let binders: String = operator.arguments.iter().enumerate().map(binder).collect();
        let (result, body) = (self.type_name(operator.result), indented(&self.body(op, function)));
        let note = match operator.origin {
            Origin::Defined(of, _) => {
                // The file may need to know where a function is defined, and not the function.
                let of =
                    if self.operators.contains(&of) { self.name(of).into() } else { self.logic.name_of(of) };
                comment(&format!("Whether the clauses give {of} a value.")) + "\n"
            }
            _ => String::new(),
        };
        match function.recursion {
            Recursion::None => format!("{note}{UNIFORM}\nDefinition {name}{binders} : {result} :=\n{body}."),
            Recursion::On(at) => format!(
                "{note}{UNIFORM}\nFixpoint {name}{binders} {{struct arg{}}} : {result} :=\n{body}.",
                at + 1
            ),
            Recursion::BySize => {
                let clauses = self.names.of(Named::Part(op, "clauses"));
                let definition = format!(
                    "Definition {clauses} ({name} : {}){binders} : {result} :=\n{body}.",
                    self.signature(op)
                );
                format!("{note}{definition}\n\n{}", self.tied(op, &binders))
            }
        }
    }

    /// The function that solves the clauses of `op`, whose recursion Coq cannot see to end.
    fn tied(&self, op: Op, binders: &str) -> String {
        let (operator, name) = (&self.logic.operators[op], self.name(op));
        let [clauses, within, fuel, unfold] =
            ["clauses", "within", "fuel", "unfold"].map(|part| self.names.of(Named::Part(op, part)));
        let each = |prefix: &str| {
            (1..=operator.arguments.len()).map(|at| format!("{prefix}{at}")).collect::<Vec<_>>().join(" ")
        };
        let (arguments, holes, found) = (each("arg"), each("?fact_"), each("fact_"));
        let sized = operator.arguments.iter().enumerate().filter(|(_, of)| self.logic.is_recursive(**of));
        let size = sized
            .map(|(at, &of)| format!("{} arg{}", self.names.of(Named::Size(of)), at + 1))
            .collect::<Vec<_>>()
            .join(" + ");
        let (result, undefined) =
            (self.type_name(operator.result), self.names.of(Named::Undefined(operator.result)));
        let each_call = |tactic: String| {
            format!(
                "repeat match goal with\n  | |- context [{within} fuel {holes}] =>\n      {tactic}\n  \
                 | |- context [match ?other with _ => _ end] => destruct other\n  end; reflexivity."
            )
        };
        let note = comment(&format!(
            "No one argument shrinks, so {name} runs on fuel. {unfold} shows that it has enough."
        ));
        format!(
            "{note}\n\
             Fixpoint {within} (fuel : nat){binders} : {result} :=\n  \
               match fuel with O => {undefined} | S fuel => {clauses} ({within} fuel) {arguments} end.\n\
             {UNIFORM}\nDefinition {name}{binders} : {result} :=\n  {within} (S ({size})) {arguments}.\n\n\
             Lemma {fuel} : forall fuel other {arguments},\n  {size} < fuel -> {size} < other ->\n  \
               {within} fuel {arguments} = {within} other {arguments}.\n\
             Proof.\n  induction fuel as [| fuel IH]; intros [| other] {arguments} enough more; try lia.\n  \
               cbn [{within}]. unfold {clauses}. rename other into opposite.\n  {}\nQed.\n\n\
             Lemma {unfold} : forall {arguments}, {name} {arguments} = {clauses} {name} {arguments}.\n\
             Proof.\n  intros {arguments}. unfold {name} at 1. remember ({size}) as fuel eqn:enough.\n  \
               cbn [{within}]. unfold {clauses}.\n  {}\nQed.",
            each_call(format!("rewrite (IH opposite {found}) by (cbn in enough, more |- *; lia)")),
            each_call(format!(
                "replace ({within} fuel {found}) with ({name} {found})\n        by (unfold {name}; apply {fuel}; cbn in enough |- *; lia)"
            )),
        )
    }

    fn body(&self, op: Op, function: &Function) -> String {
        let is_used = |at: &usize| function.cases.iter().any(|case| case.clause == *at);
        let clauses: Vec<&Clause> =
            (0..function.clauses.len()).filter(is_used).map(|at| &function.clauses[at]).collect();
        self.first_of(op, function, &clauses)
    }

    /// The result of the first of `clauses` that applies to the arguments.
    fn first_of(&self, op: Op, function: &Function, clauses: &[&Clause]) -> String {
        let undefined = self.names.of(Named::Undefined(self.logic.operators[op].result));
        let groups: Vec<&[&Clause]> = clauses.chunk_by(|one, other| one.patterns == other.patterns).collect();
        let bare = |clause: &Clause| Clause { guards: Vec::new(), body: truth(true), ..clause.clone() };
        // Coq refuses a row that no call reaches, and a match that some call gets past.
        let heads: Vec<Clause> = groups.iter().map(|group| bare(group[0])).collect();
        let coverage = self.logic.unfold(&heads, &function.call, &[]);
        let (mut rows, mut later) = (Vec::new(), clauses);
        for (at, group) in groups.iter().enumerate() {
            later = &later[group.len()..];
            if coverage.as_ref().is_some_and(|it| it.cases.iter().all(|case| case.clause != at)) {
                continue;
            }
            let call = apply(op, &group[0].patterns);
            let overlaps = |other: &&Clause| {
                self.logic.unfold(&[bare(other)], &call, &[]).is_none_or(|it| !it.cases.is_empty())
            };
            let rest: Vec<&Clause> = later.iter().copied().filter(overlaps).collect();
            let otherwise = match rest.is_empty() {
                _ if group.iter().any(|clause| clause.guards.is_empty()) => None,
                true => (!function.tree.is_total()).then(|| undefined.to_owned()),
                false
                    if rest[0].guards.is_empty()
                        && rest[0].patterns.iter().all(Expr::is_meta)
                        && !rest[0].body.has_metas() =>
                {
                    Some(self.expr(&rest[0].body))
                }
                false => Some(self.first_of(op, function, &rest)),
            };
            rows.push(self.row(group, otherwise));
        }
        let count = function.call.kids().len();
        if coverage.is_none_or(|it| !it.tree.is_total()) {
            rows.push(format!("| {} => {undefined}", vec!["_"; count.max(1)].join(", ")));
        }
        let arguments: Vec<String> = (1..=count).map(|at| format!("arg{at}")).collect();
        format!(
            "match {} with\n{}\nend",
            if count == 0 { "tt".into() } else { arguments.join(", ") },
            rows.join("\n")
        )
    }

    /// The row for clauses with the same patterns. With no `otherwise`, one of them always applies.
    fn row(&self, group: &[&Clause], otherwise: Option<String>) -> String {
        let written = group.iter().filter_map(|clause| clause.written.as_ref());
        let notes: String = written.map(|clause| comment(&self.writer.show(clause)) + "\n").collect();
        let patterns: Vec<String> =
            group[0].patterns.iter().map(|pattern: &Expr| self.expr(pattern)).collect();
        let (guarded, last) = match otherwise {
            Some(otherwise) => (group, otherwise),
            None => (&group[..group.len() - 1], self.expr(&group[group.len() - 1].body)),
        };
        let tests = guarded
            .iter()
            .map(|it| format!("if {} then {}\nelse ", self.expr(&it.guard()), self.expr(&it.body)));
        let result = tests.collect::<String>() + &last;
        let result = if guarded.is_empty() {
            format!(" {result}")
        } else {
            format!("\n{}", indented(&indented(&result)))
        };
        format!("{notes}| {} =>{result}", if patterns.is_empty() { "_".into() } else { patterns.join(", ") })
    }
}
