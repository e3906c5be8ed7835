//! A proof that no operation at all meets a claim's axioms.
//!
//! The search only shows that none does whose results stay among a few elements. So each entry that it
//! found forced is proved here of an unknown operation, whose results can be any members.

use super::search::{Clash, Use, tuples};
use super::{Claim, Duty};
use crate::laws::domain::distinct;
use crate::laws::logic::{Equation, Expr, Logic, Op, Origin, Relation, apply, truth};
use crate::laws::preorder::Implications;
use crate::laws::prover::{Lemmas, Prover};
use crate::term::Term;

pub struct Impossibility {
    /// Variables for the samples, and the premises that say how they are related.
    pub atoms: Vec<Expr>,
    pub facts: Vec<[Expr; 2]>,
    pub sought: Op,
    /// What no operation meets: that it gives members, and the axioms about it.
    pub demands: Vec<(String, Equation)>,
    /// The theorems that the elements in the argument are members, that each entry is forced, and
    /// finally that `true` is `false`. Each has `facts`, and instances of `demands` and earlier ones, as premises.
    pub steps: Vec<usize>,
}

impl Claim {
    /// The proof that `clash`, which is about `elements`, rules out every operation.
    pub fn impossibility(
        &self,
        prover: &mut Prover,
        elements: &[Term],
        clash: &Clash,
    ) -> Option<Impossibility> {
        let (logic, sort) = (&mut prover.logic, self.carrier.variables[0].number());
        let sought =
            logic.operator(Origin::Sought(self.sought.head()), &vec![sort; self.sought.kids().len()], sort);
        let mut assumed = |statement| logic.assumed_of(statement, self.sought.head(), sought);
        let is_demand = |duty| duty != Duty::Congruence && self.view.is_none();
        let obligations = self.obligations.iter().filter(|it| is_demand(it.duty));
        let obligations: Vec<Equation> =
            obligations.map(|it| assumed(&it.statement)).collect::<Option<_>>()?;
        let (member, closure) = (assumed(&self.carrier)?, obligations.last()?);
        let mut atoms = Vec::new();
        let elements: Vec<Expr> =
            elements.iter().map(|it| logic.value(it, sort, &mut atoms)).collect::<Option<_>>()?;
        let facts = unrelated(logic, &atoms, &obligations, prover.axioms.reflexive);
        let atoms: Vec<Expr> = atoms.into_iter().map(|(variable, _)| variable).collect();

        let at = |equation: &Equation, variables: &[Term], values: &[usize]| {
            let pairs =
                variables.iter().cloned().zip(values.iter().map(|&element| elements[element].clone()));
            equation.substituted(&pairs.collect::<Vec<_>>()).sides
        };
        let instance = |(axiom, values): &Use| {
            at(&obligations[*axiom], &self.obligations[*axiom].written.metas(), values)
        };
        let mut steps = Vec::new();
        let mut prove = |part: String, sides, premises: &[[Expr; 2]]| {
            let equation =
                Equation { variables: atoms.clone(), premises: [&facts, premises].concat(), sides };
            let theorem = prover
                .prove(&format!("{}/{part}", self.name), &equation, self.for_equality, Lemmas::Known)
                .ok()?;
            prover.set_aside(theorem);
            steps.push(theorem);
            Some(())
        };
        let (mut entries, mut used) = (Vec::new(), clash.against.1.clone());
        for (number, forced) in clash.forced.iter().enumerate() {
            let call =
                apply(sought, &forced.arguments.iter().map(|&it| elements[it].clone()).collect::<Vec<_>>());
            let is_member = member.substituted(&[(member.variables[0].clone(), call.clone())]).sides;
            let entry = [call, elements[forced.result].clone()];
            let few: Vec<&Use> = forced.by.iter().map(|(by, _)| by).collect();
            let mut attempt = |uses: &Vec<&Use>| {
                let premises =
                    uses.iter().copied().map(instance).chain([is_member.clone()]).chain(entries.clone());
                prove(format!("forced-{}", number + 1), entry.clone(), &premises.collect::<Vec<_>>())
                    .is_some()
            };
            let uses = [few.clone(), few.into_iter().chain(&forced.others).collect()]
                .into_iter()
                .find(&mut attempt)?;
            used.extend(uses.iter().flat_map(|(_, values)| values).chain(&forced.arguments));
            entries.push(entry);
        }
        prove(
            "clash".into(),
            [truth(true), truth(false)],
            &[vec![instance(&clash.against)], entries].concat(),
        )?;
        let used = distinct(used);
        for (number, &element) in used.iter().enumerate() {
            prove(format!("member-{}", number + 1), at(&member, &member.variables, &[element]), &[])?;
        }
        steps.rotate_right(used.len());
        let is_needed = |(number, it): &(usize, &super::Obligation)| {
            it.mentions_sought && it.duty == Duty::Axiom || *number == clash.against.0
        };
        let axioms = self
            .obligations
            .iter()
            .enumerate()
            .filter(is_needed)
            .map(|(at, it)| (it.name.clone(), obligations[at].clone()));
        let demands = [("closed".into(), closure.clone())].into_iter().chain(axioms).collect();
        Some(Impossibility { atoms, facts, sought, demands, steps })
    }
}

/// What each relation that `equations` can reach says of `atoms` and of their constants, if each
/// implies only itself. What follows from the rest is left out.
fn unrelated(
    logic: &Logic,
    atoms: &[(Expr, Term)],
    equations: &[Equation],
    is_reflexive: bool,
) -> Vec<[Expr; 2]> {
    let reachable = logic.reachable(equations.iter().flat_map(Equation::exprs));
    let constant = |&op: &Op| match &logic.operators[op].origin {
        Origin::Constant(value) => Some((apply(op, &[]), value.clone())),
        _ => None,
    };
    let all: Vec<(Expr, Term)> = atoms.iter().cloned().chain(reachable.iter().filter_map(constant)).collect();
    let mut facts = Vec::new();
    for &op in &reachable {
        let (Origin::Relation(relation), types) =
            (&logic.operators[op].origin, &logic.operators[op].arguments)
        else {
            continue;
        };
        let typed: Vec<&(Expr, Term)> =
            all.iter().filter(|(atom, _)| logic.type_of(atom) == types[0]).collect();
        for tuple in tuples(typed.len(), types.len()) {
            let (exprs, values): (Vec<Expr>, Vec<&Term>) =
                tuple.iter().map(|&at| (typed[at].0.clone(), &typed[at].1)).unzip();
            if !matches!(tuple[..], [one, other] if one == other)
                || *relation == Relation::Implies && !is_reflexive
            {
                let holds = relation.holds(logic.domain, &Implications::default(), types[0], &values);
                facts.push([apply(op, &exprs), truth(holds)]);
            }
        }
    }
    facts
}
