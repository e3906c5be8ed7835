//! The table of laws, loaded and checked.

use super::claim::Claim;
use super::domain::Domain;
use super::statement::Statement;
use super::{Verdict, schema};
use crate::source::{Diagnostic, Text};
use crate::table::{Calculus, Edition, Mode};
use std::rc::Rc;

const TABLE: &str = "laws.ron";

pub struct LawTable {
    pub domain: Domain,
    pub mode: Mode,
    pub laws: Vec<Law>,
    pub claims: Vec<Claim>,
    pub conclusions: Vec<schema::Conclusion>,
}

pub struct Law {
    pub name: String,
    pub statement: Statement,
    pub lemmas: Vec<Statement>,
    /// None for a conjecture, which is only expected not to be refuted.
    pub expect: Option<Verdict>,
}

impl LawTable {
    /// The laws of `calculus`, which was loaded as `edition`.
    pub fn load(calculus: &Calculus, edition: &Edition, mode: Mode) -> Result<LawTable, Diagnostic> {
        let mut table: schema::Laws =
            if calculus.tables.has(TABLE) { calculus.tables.read(TABLE)? } else { Default::default() };
        check_names(&table)?;
        let calculus = Calculus::load_with(&calculus.tables, edition, table.definitions.take())?;
        let domain = Domain::new(Rc::new(calculus), &table)?;
        let mut claims = Vec::new();
        for structure in &table.structures {
            for claim in &structure.claims {
                claims.push(Claim::read(&domain, structure, claim).map_err(|it| within(it, &claim.name))?);
            }
        }
        let laws = table.laws.iter().map(|law| Law::read(&domain, law).map_err(|it| within(it, &law.name)));
        let laws = laws.collect::<Result<_, _>>()?;
        Ok(LawTable { domain, mode, laws, claims, conclusions: table.conclusions })
    }

    /// The calculus with the table's own definitions.
    pub fn calculus(&self) -> &Calculus {
        &self.domain.calculus
    }

    pub fn conjecture(&self, name: String, text: &Text) -> Result<Law, Diagnostic> {
        Ok(Law { name, statement: Statement::parse(&self.domain, text)?, lemmas: Vec::new(), expect: None })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.laws
            .iter()
            .map(|law| law.name.as_str())
            .chain(self.claims.iter().map(|claim| claim.name.as_str()))
    }
}

impl Law {
    fn read(domain: &Domain, table: &schema::Law) -> Result<Law, Diagnostic> {
        let parse = |text| Statement::parse(domain, text);
        Ok(Law {
            name: table.name.value.clone(),
            statement: parse(&table.statement)?,
            lemmas: table.lemmas.iter().map(parse).collect::<Result<_, _>>()?,
            expect: Some(table.expect),
        })
    }
}

fn within(fault: Diagnostic, name: &Text) -> Diagnostic {
    fault.note(format!("in the law {}", name.value))
}

fn check_names(table: &schema::Laws) -> Result<(), Diagnostic> {
    let claims = table.structures.iter().flat_map(|structure| &structure.claims);
    let names: Vec<&Text> =
        table.laws.iter().map(|law| &law.name).chain(claims.map(|claim| &claim.name)).collect();
    let first = |name: &Text| names.iter().position(|known| known.value == name.value);
    for (at, name) in names.iter().enumerate() {
        if name.contains('/') {
            return Err(name.fault("the name of a law has no `/`, which marks its lemmas and axioms"));
        } else if let Some(earlier) = first(name).filter(|&earlier| earlier < at) {
            let fault = name.fault(format!("duplicate name: there are two laws called {}", name.value));
            return Err(fault.at(names[earlier].span.clone(), "the first is here"));
        }
    }
    let mut cited =
        table.conclusions.iter().flat_map(|it| it.proved.iter().chain(&it.refuted).chain(&it.after));
    cited.find(|name| first(name).is_none()).map_or(Ok(()), |name| Err(name.fault("no law has this name")))
}
